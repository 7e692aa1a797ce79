"""`beatforge.analyze`: the table of beats and the summary of one recording."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from beatforge.analysis.detection import NO_BEATS_FOUND
from beatforge.analysis.release import Release, load_release
from beatforge.analysis.signals import Signal, as_signal
from beatforge.analysis.summary import summarise
from beatforge.analysis.table import tabulate_beats

if TYPE_CHECKING:
    import pandas as pd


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
