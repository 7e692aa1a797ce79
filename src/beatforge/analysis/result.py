"""The table of beats and the summary of one recording."""

import os
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis.classification import AAMI_CLASSES
from beatforge.analysis.delineation import POINTS, find_waves, wave_intervals_ms
from beatforge.analysis.detection import find_beats
from beatforge.analysis.release import load_release
from beatforge.analysis.signals import Signal, as_signal

if TYPE_CHECKING:
    import pandas as pd

MARGIN_S = 1.5
LOST_S = 0.05  # a longer gap could hide a beat
FLAT_S = 2  # no living signal holds one value for so long


@dataclass(frozen=True)
class Result:
    beats: "pd.DataFrame"
    summary: dict[str, Any]


def analyze(signal: ArrayLike, fs: float, release: str | os.PathLike | None = None) -> Result:
    """Find and label the heartbeats in one lead of an ECG.

    Parameters
    ----------
    signal, fs, release
        As for `detect`.

    Returns
    -------
    Result
        `beats` is a DataFrame with one row a beat: `sample`, `time_s`, `rr_ms` (since the beat
        before), `label` (AAMI: N, S, V, F or Q) and `confidence` (the probability that the label
        is right). The last two are missing if the release has no classifier. `summary` is a dict.

    Raises
    ------
    InputError
        As for `detect`.
    """
    checked, models = as_signal(signal, fs), load_release(release)
    found = analyze_with({role: models.runner(role) for role in models.manifest["roles"]}, checked)
    return Result(found.beats, found.summary | {"simulated_models": models.manifest["simulated"]})


def analyze_with(models: dict[str, Any], checked: Signal) -> Result:
    """`analyze` with these runners, by role. Only the detector is needed."""
    import pandas as pd  # slow to import

    samples = find_beats(models["detector"], checked)
    rr_ms = _intervals_ms(samples, checked)
    labels, confidence = np.full(len(samples), None), np.full(len(samples), np.nan)
    points = np.full((len(samples), len(POINTS)), np.nan)
    # Each unbroken stretch is taken alone, or a gap would pass for a pause of the heart.
    for start, end in pairwise([*np.flatnonzero(np.isnan(rr_ms)), len(samples)]):
        margin = round(MARGIN_S * checked.fs)
        first = max(samples[start] - margin, 0)
        stretch = checked.samples[first : samples[end - 1] + margin]
        arguments = stretch, checked.fs, samples[start:end] - first
        if "classifier" in models:
            labels[start:end], confidence[start:end] = models["classifier"](*arguments)
        if "delineator" in models:
            points[start:end] = first + find_waves(models["delineator"], *arguments)
    beats = pd.DataFrame(
        {
            "sample": samples,
            "time_s": samples / checked.fs,
            "rr_ms": rr_ms,
            "label": pd.array(labels, dtype="string"),
            "confidence": confidence,
            **{
                name: pd.array(at, dtype="Int64") for name, at in zip(POINTS, points.T, strict=True)
            },
            **wave_intervals_ms(points, rr_ms, checked.fs),
        }
    )
    known_ms = rr_ms[~np.isnan(rr_ms)]
    summary = {
        "fs": checked.fs,
        "duration_s": len(checked.samples) / checked.fs,
        "beat_count": len(samples),
        "beats_by_label": {name: int((labels == name).sum()) for name in AAMI_CLASSES},
        "heart_rate_bpm": float(60_000 / known_ms.mean()) if len(known_ms) else None,
    }
    return Result(beats, summary)


def _intervals_ms(samples: np.ndarray, signal: Signal) -> np.ndarray:
    """The time since the previous beat; NaN for the first, and across a gap or a flat line."""
    intervals = np.diff(samples, prepend=np.nan) * 1000 / signal.fs
    if signal.missing is not None:
        lost = np.diff(np.searchsorted(np.flatnonzero(signal.missing), samples), prepend=0)
        intervals[lost > LOST_S * signal.fs] = np.nan
    for index in np.flatnonzero(intervals > 1000 * FLAT_S):
        between = signal.samples[samples[index - 1] : samples[index]]
        changes = np.flatnonzero(np.diff(between, prepend=np.nan, append=np.nan))
        if np.diff(changes).max() >= FLAT_S * signal.fs:
            intervals[index] = np.nan
    return intervals
