"""What the C library should report, by the Python stream."""

from collections.abc import Collection
from typing import Any

import numpy as np

from beatforge.analysis.stream.tracker import Tracker
from beatforge.analysis.stream.trailing_qvat import TrailingQvat
from beatforge.analysis.stream.watches import UNUSABLE
from beatforge.pipeline.export.firmware.running import Event
from beatforge.runners.labels import ATRIAL, VENTRICULAR

NAMES = {ATRIAL: "af", VENTRICULAR: "vf", UNUSABLE: "unusable"}
ROLES = {"CLASSIFIER": ("classifier", "rhythm"), "AF": ("rhythm",), "VF": ("ventricular",)}


def switched(models: dict[str, Any], off: Collection[str], qvat_k: float) -> dict[str, Any]:
    """The models that are left with these switches off."""
    gone = {role for part in off for role in ROLES.get(part, ())}
    kept = {role: model for role, model in models.items() if role not in gone}
    return kept | ({"detector": TrailingQvat(qvat_k)} if "NETWORK" in off else {})


def events_of(models: dict[str, Any], signal: np.ndarray, fs: float) -> list[Event]:
    """The beats, and then the episodes."""
    tracker = Tracker(fs, models)
    events = [
        Event("beat", each.sample, each.label or "Q", round(100 * np.nan_to_num(each.confidence)))
        for each in tracker.push(signal) + tracker.flush()
    ]
    return events + [
        Event(f"{NAMES[each.kind]}_{edge}", getattr(each, edge))
        for each in tracker.episodes
        for edge in ("start", "end")
    ]
