"""The table of beats of one recording."""

from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from beatforge.analysis.delineation import find_waves, wave_intervals_ms
from beatforge.analysis.finding import Detector, find_beats
from beatforge.analysis.signals import Signal, as_signal
from beatforge.analysis.stretches import Stretch, overlap, unusable_stretches
from beatforge.runners.points import POINTS, QRS, P, T

if TYPE_CHECKING:
    import pandas as pd

Marker = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to a row of POINTS for each beat

MARGIN_S = 1.5
LOST_S = 0.05  # a longer gap could hide a beat
STEPS = ("finding beats", "labelling beats", "marking waves")


def tabulate_beats(
    models: dict[str, Any], signal: Signal, begin: Callable[[str], object] = str
) -> tuple["pd.DataFrame", list[Stretch]]:
    """The usable beats, and the unusable stretches. Of the roles, only a detector is needed."""
    import pandas as pd  # slow to import

    begin(STEPS[0])
    samples = find_beats(models["detector"], signal)
    unusable = unusable_stretches(signal.samples, signal.fs, samples, signal.dead)
    slack = round(LOST_S * signal.fs)
    samples = samples[overlap(unusable, samples - slack, samples + slack) < slack]
    lost = overlap(unusable, np.roll(samples, 1), samples)
    rr_ms = np.where(lost > 0, np.nan, np.diff(samples, prepend=np.nan) * 1000 / signal.fs)
    pieces = _unbroken_pieces(signal, samples, lost > slack)

    begin(STEPS[1])
    labels, confidence = np.full(len(samples), None), np.full(len(samples), np.nan)
    for rows, first, piece in pieces if "classifier" in models else ():
        labels[rows], confidence[rows] = models["classifier"](
            piece, signal.fs, samples[rows] - first
        )

    begin(STEPS[2])
    points = np.full((len(samples), len(POINTS)), np.nan)
    for rows, first, piece in pieces if "delineator" in models else ():
        found = find_waves(models["delineator"], piece, signal.fs, samples[rows] - first)
        points[rows] = first + found
    for wave in (P, QRS, T):
        points[overlap(unusable, points[:, wave.start], points[:, wave.stop - 1]) > 0, wave] = (
            np.nan
        )

    columns = {
        "sample": samples,
        "time_s": samples / signal.fs,
        "rr_ms": rr_ms,
        "label": pd.array(labels, dtype="string"),
        "confidence": confidence,
        **{name: pd.array(at, dtype="Int64") for name, at in zip(POINTS, points.T, strict=True)},
        **wave_intervals_ms(points, rr_ms, signal.fs),
    }
    return pd.DataFrame(columns), unusable


def _unbroken_pieces(
    signal: Signal, beats: np.ndarray, after_gap: np.ndarray
) -> list[tuple[slice, int, np.ndarray]]:
    """The rows, first sample and samples of each. Taken whole, a gap would pass for a pause."""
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
