"""The table of beats of one recording."""

from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from beatforge.analysis.delineation import find_waves, wave_intervals_ms
from beatforge.analysis.finding import Detector, find_beats
from beatforge.analysis.review import SHORTEST_S, Labels, label_beats
from beatforge.analysis.signals import Signal, as_signal
from beatforge.analysis.stretches import (
    NOISE,
    NOISY_BEATS,
    Stretch,
    overlap,
    unusable_stretches,
    with_more,
)
from beatforge.dsp.windows import runs
from beatforge.runners.labels import FIBRILLATION, VENTRICULAR
from beatforge.runners.points import POINTS, QRS, P, T

if TYPE_CHECKING:
    import pandas as pd

Marker = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to a row of POINTS for each beat

MARGIN_S = 1.5
LOST_S = 0.05  # a longer gap could hide a beat
STEPS = ("finding beats", "labelling beats", "marking waves")


class Labelled(NamedTuple):
    samples: np.ndarray  # of the usable beats
    labels: Labels
    stretches: list[Stretch]  # with none


def tabulate_beats(
    models: dict[str, Any], signal: Signal, begin: Callable[[str], object] = str
) -> tuple["pd.DataFrame", list[Stretch]]:
    """The usable beats, and the stretches with none. Of the roles, only a detector is needed."""
    samples, labels, stretches = found = find_and_label(models, signal, begin)
    begin(STEPS[2])
    rr_ms, points = intervals_ms(samples, stretches, signal.fs), mark_waves(models, signal, found)
    return as_table(samples, signal.fs, rr_ms, labels, points), stretches


def find_and_label(
    models: dict[str, Any], signal: Signal, begin: Callable[[str], object] = str
) -> Labelled:
    begin(STEPS[0])
    samples, stretches = _beats_and_stretches(models, signal)
    begin(STEPS[1])
    pieces = _unbroken_pieces(signal, samples, stretches)
    labels = label_beats(models, [(own, samples[rows] - at) for rows, at, own in pieces], signal.fs)
    if "rhythm" in models:
        poor = labels.quality < models["rhythm"].usable_quality
        stretches = with_more(stretches, _spans_of(poor, samples, signal), NOISE)
        usable = _outside(stretches, samples, signal.fs)
        samples, labels = samples[usable], Labels(*(each[usable] for each in labels))
    if len(signal.samples) < SHORTEST_S * signal.fs:
        labels = labels._replace(rhythm=np.full(len(samples), None))
    return Labelled(samples, labels, stretches)


def mark_waves(models: dict[str, Any], signal: Signal, found: Labelled) -> np.ndarray:
    """A row of `POINTS` for each beat."""
    samples, _, stretches = found
    points = np.full((len(samples), len(POINTS)), np.nan)
    if delineator := models.get("delineator"):
        for rows, first, piece in _unbroken_pieces(signal, samples, stretches):
            points[rows] = first + find_waves(delineator, piece, signal.fs, samples[rows] - first)
    for wave in (P, QRS, T):
        broken = overlap(stretches, points[:, wave.start], points[:, wave.stop - 1]) > 0
        points[broken, wave] = np.nan
    return points


def intervals_ms(samples: np.ndarray, stretches: list[Stretch], fs: float) -> np.ndarray:
    """The one before each beat, unless a stretch lies in it."""
    lost = overlap(stretches, np.roll(samples, 1), samples) > 0
    return np.where(lost, np.nan, np.diff(samples, prepend=np.nan) * 1000 / fs)


def as_table(
    samples: np.ndarray, fs: float, rr_ms: np.ndarray, labels: Labels, points: np.ndarray
) -> "pd.DataFrame":
    import pandas as pd  # slow to import

    points[labels.rhythm == FIBRILLATION, P] = np.nan
    columns = {
        "sample": samples,
        "time_s": samples / fs,
        "rr_ms": rr_ms,
        "label": pd.array(labels.label, dtype="string"),
        "confidence": labels.confidence,
        **{name: pd.array(at, dtype="Int64") for name, at in zip(POINTS, points.T, strict=True)},
        **wave_intervals_ms(points, rr_ms, fs),
        "rhythm": pd.array(labels.rhythm, dtype="string"),
        "quality": labels.quality,
    }
    return pd.DataFrame(columns)


def linked_runs(flags: np.ndarray, rr_ms: np.ndarray) -> np.ndarray:
    """The first and last of each two or more flagged beats in a row, with no interval missing."""
    return runs(flags[1:] & flags[:-1] & ~np.isnan(rr_ms[1:]))


def texts_of(beats: "pd.DataFrame", column: str) -> np.ndarray:
    return beats[column].to_numpy(str, na_value="")


def _beats_and_stretches(
    models: dict[str, Any], signal: Signal
) -> tuple[np.ndarray, list[Stretch]]:
    samples, known = find_beats(models["detector"], signal), signal.dead
    if "ventricular" in models:
        episodes = models["ventricular"](signal.samples, signal.fs)
        known = with_more(known, episodes, VENTRICULAR)
        samples = samples[np.searchsorted(episodes.ravel(), samples, "right") % 2 == 0]
    stretches = unusable_stretches(signal.samples, signal.fs, samples, known)
    return samples[_outside(stretches, samples, signal.fs)], stretches


def _outside(stretches: list[Stretch], beats: np.ndarray, fs: float) -> np.ndarray:
    slack = round(LOST_S * fs)
    return overlap(stretches, beats - slack, beats + slack) < slack


def _spans_of(flags: np.ndarray, beats: np.ndarray, signal: Signal) -> np.ndarray:
    """Each long run of flagged beats, out to halfway to the beats beside it."""
    edges = np.concatenate([[0], (beats[1:] + beats[:-1]) // 2, [len(signal.samples)]])
    return edges[runs(flags, NOISY_BEATS)]


def _unbroken_pieces(
    signal: Signal, beats: np.ndarray, stretches: list[Stretch]
) -> list[tuple[slice, int, np.ndarray]]:
    """The rows, first sample and samples of each. Taken whole, a gap would pass for a pause."""
    after_gap = overlap(stretches, np.roll(beats, 1), beats) > round(LOST_S * signal.fs)
    starts = sorted({0, *np.flatnonzero(after_gap).tolist(), len(beats)})
    margin, pieces = round(MARGIN_S * signal.fs), []
    for start, end in pairwise(starts):
        # A piece ends halfway to the next, so that their waves cannot overlap.
        first = max(beats[start] - margin, (beats[start - 1] + beats[start]) // 2 if start else 0)
        last = beats[end - 1] + margin
        last = min(last, (beats[end - 1] + beats[end]) // 2) if end < len(beats) else last
        pieces.append((slice(start, end), first, signal.samples[first:last]))
    return pieces


def as_marker(detector: Detector, delineator: Any) -> Marker:
    """The two as `beatforge.analyze` would run them."""

    def mark(signal: np.ndarray, fs: float) -> np.ndarray:
        models = {"detector": detector, "delineator": delineator}
        beats, _ = tabulate_beats(models, as_signal(signal, fs))
        return beats[list(POINTS)].to_numpy(float, na_value=np.nan)

    return mark
