"""What the C library should report, by the Python stream: in any signal, and in its self-test."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product
from string import ascii_lowercase, digits

import numpy as np

from beatforge.analysis.models import Models
from beatforge.analysis.stream.tracker import Tracker
from beatforge.pipeline.export.firmware.running import EPISODES, Event
from beatforge.pipeline.export.firmware.tables import c_array, c_defines
from beatforge.runners.labels import AAMI_CLASSES
from beatforge.runners.qvat import Qvat

ROLES = {"CLASSIFIER": ("classifier", "rhythm"), "AF": ("rhythm",), "VF": ("ventricular",)}

SYMBOLS = digits[1:] + ascii_lowercase

FS, BEATS, LENGTH = 100, 10, 83
WAVES = ((22, 2.5, 120), (38, 1.2, 1000), (41, 1.2, -200), (64, 5, 250))  # place, width and height
WAYS = product((["CLASSIFIER"], ["AF"], []), (["VF"], []), (["NETWORK"], []))
SWITCHED_OFF = [{part for each in way for part in each} for way in WAYS]


def switched(models: Models, off: Collection[str], qvat_k: float) -> Models:
    """The models that are left with these switches off."""
    gone = {role for part in off for role in ROLES.get(part, ())}
    detector = Qvat(qvat_k) if "NETWORK" in off else models.detector
    return replace(models, detector=detector, **dict.fromkeys(gone, None))


def with_symbols(models: Models) -> Models:
    """A label is one character in C. So classes other than AAMI's are called 1, 2 and so on."""
    if not (own := models.classifier) or set(own.classes) <= set(AAMI_CLASSES):
        return models
    return replace(models, classifier=replace(own, classes=list(SYMBOLS[: len(own.classes)])))


def events_of(models: Models, signal: np.ndarray, fs: float) -> list[Event]:
    """The Python stream's events in a signal: the beats, and then the episodes."""
    tracker = Tracker(fs, models)
    events = [
        Event("beat", each.sample, each.label or "Q", round(100 * np.nan_to_num(each.confidence)))
        for each in tracker.push(signal) + tracker.flush()
    ]
    return events + [
        Event(f"{EPISODES[each.kind]}_{edge}", getattr(each, edge))
        for each in tracker.episodes
        for edge in ("start", "end")
    ]


def drawn_beat() -> np.ndarray:
    """For a self-test, in µV."""
    places = np.arange(LENGTH)
    waves = (size * np.exp(-(((places - at) / width) ** 2) / 2) for at, width, size in WAVES)
    return np.rint(sum(waves))


def self_test_tables(models: Models, qvat_k: float) -> list[str]:
    """The self-test's beat, and its totals for each setting of the switches in the C order."""
    beat, totals = drawn_beat(), []
    for off in SWITCHED_OFF:
        events = events_of(switched(models, off, qvat_k), np.tile(beat, BEATS), FS)
        found = [(1, each.sample, each.confidence) for each in events if each.kind == "beat"]
        totals += np.reshape(found, (-1, 3)).sum(axis=0, dtype=int).tolist()
    return [
        *c_defines({"TEST_FS": FS, "TEST_BEATS": BEATS}),
        c_array("int16_t", "test_beat", beat.astype(int)),
        c_array("int32_t", "test_totals", totals),
    ]
