"""`beatforge.analyze`: the table of beats and the summary of one recording."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from beatforge.analysis.doubts import doubts_about
from beatforge.analysis.leads import Leads
from beatforge.analysis.merging import tabulate_leads
from beatforge.analysis.release import Release, load_release
from beatforge.analysis.stretches import Stretch
from beatforge.analysis.summary import summarise
from beatforge.analysis.table import tabulate_beats
from beatforge.analysis.wording import in_brief
from beatforge.runners.points import POINTS

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Result:
    beats: "pd.DataFrame"
    summary: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Result of {self.summary['duration_s']:,.0f} s: {in_brief(self.summary)}>"


def analyze(signal: ArrayLike, fs: float, release: str | os.PathLike | None = None) -> Result:
    """Find, label and delineate the heartbeats in an ECG.

    Parameters
    ----------
    signal
        One lead, as for `detect`, or an array of (samples, leads). Each lead counts as far as it
        is clean at the time.
    fs, release
        As for `detect`.

    Returns
    -------
    Result
        `beats` is a DataFrame with one row a beat: `sample`, `time_s`, `rr_ms` (since the beat
        before), `label` (AAMI: N, S, V, F or Q) and `confidence` (the probability that the label
        is right); the onset, peak and end of its waves as sample indices, missing where a wave is
        absent; and `pr_ms`, `qrs_ms`, `qt_ms` and `qtc_ms` (Fridericia). Labels or waves are
        missing if the release has no model for them. `summary` is a dict of heart rates, counts,
        median intervals, variability, events, unusable stretches and warnings.

    Raises
    ------
    InputError
        As for `detect`.
    """
    result = analyze_release(load_release(release), Leads.of(signal, fs))
    for warning in result.summary["warnings"]:
        warnings.warn(warning, stacklevel=2)
    return result


def analyze_release(
    release: Release, leads: Leads, begin: Callable[[str], object] = str, first: int = 0
) -> Result:
    """`analyze`, calling `begin` as it goes. Samples and times are counted on from `first`."""
    models = {role: release.runner(role) for role in release.manifest["roles"]}
    models["detector"] = release.runner("detector")  # refuses a release without one
    joined = {}
    if len(leads) > 1:
        beats, unusable, joint = tabulate_leads(models, leads, begin)
        weights = joint.weights.sum(axis=1) / max(len(joint.positions), 1)
        joined = {"main_lead": joint.main, "lead_weights": weights.astype(float).round(3).tolist()}
        signal = leads[joint.main]
    else:
        beats, unusable = tabulate_beats(models, signal := leads[0], begin)
    if first:
        beats[["sample", *POINTS]] += first
        beats["time_s"] = beats["sample"] / signal.fs
        unusable = [Stretch(first + start, first + end, why) for start, end, why in unusable]
    summary = summarise(beats, signal.fs, len(signal.samples), unusable)
    summary |= {
        "start_s": first / signal.fs,
        **joined,
        "warnings": doubts_about(signal, summary),
        "simulated_models": release.manifest["simulated"],
    }
    return Result(beats, summary)
