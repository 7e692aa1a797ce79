"""The table of beats and the summary of one recording."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis.delineation import POINTS, QRS, P, T, find_waves, wave_intervals_ms
from beatforge.analysis.detection import NO_BEATS_FOUND, find_beats
from beatforge.analysis.release import Release, load_release
from beatforge.analysis.signals import Signal, as_signal
from beatforge.analysis.stretches import Stretch, overlap, unusable_stretches
from beatforge.analysis.summary import summarise

if TYPE_CHECKING:
    import pandas as pd

MARGIN_S = 1.5
LOST_S = 0.05  # a longer gap could hide a beat
STEPS = ("finding beats", "labelling beats", "marking waves")


@dataclass(frozen=True)
class Result:
    beats: "pd.DataFrame"
    summary: dict[str, Any]


def analyze(signal: ArrayLike, fs: float, release: str | os.PathLike | None = None) -> Result:
    """Find, label and delineate the heartbeats in one lead of an ECG.

    Parameters
    ----------
    signal, fs, release
        As for `detect`.

    Returns
    -------
    Result
        `beats` is a DataFrame with one row a beat: `sample`, `time_s`, `rr_ms` (since the beat
        before), `label` (AAMI: N, S, V, F or Q) and `confidence` (the probability that the label
        is right); the onset, peak and end of its waves as sample indices, missing where a wave is
        absent; and `pr_ms`, `qrs_ms`, `qt_ms` and `qtc_ms` (Fridericia). Labels or waves are
        missing if the release has no model for them. `summary` is a dict of heart rates, counts,
        median intervals, variability, events and unusable stretches.

    Raises
    ------
    InputError
        As for `detect`.
    """
    result = analyze_release(load_release(release), as_signal(signal, fs))
    if result.beats.empty:
        warnings.warn(NO_BEATS_FOUND, stacklevel=2)
    return result


def analyze_release(
    release: Release, signal: Signal, begin: Callable[[str], object] = str
) -> Result:
    """`analyze`, calling `begin` with each of the `STEPS`."""
    models = {role: release.runner(role) for role in release.manifest["roles"]}
    models["detector"] = release.runner("detector")  # refuses a release without one
    beats, unusable = tabulate_beats(models, signal, begin)
    summary = summarise(beats, signal.fs, len(signal.samples), unusable)
    return Result(beats, summary | {"simulated_models": release.manifest["simulated"]})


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
