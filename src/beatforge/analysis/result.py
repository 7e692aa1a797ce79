"""The table of beats and the summary of one recording."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from beatforge.analysis import intervals
from beatforge.analysis.doubts import doubts_about
from beatforge.analysis.leads import Leads
from beatforge.analysis.merging import tabulate_leads
from beatforge.analysis.release import Release
from beatforge.analysis.signals import as_intervals
from beatforge.analysis.summary import summarise
from beatforge.analysis.table import tabulate_beats
from beatforge.analysis.verdict import heeding, judge_strip
from beatforge.analysis.wording import in_brief
from beatforge.runners.labels import VENTRICULAR
from beatforge.runners.points import POINTS

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Result:
    beats: "pd.DataFrame"
    summary: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Result of {self.summary['duration_s']:,.0f} s: {in_brief(self.summary)}>"


def analyze_release(
    release: Release, leads: Leads, begin: Callable[[str], object] = str, first: int = 0
) -> Result:
    """`analyze`, calling `begin` as it goes. Samples and times are counted on from `first`."""
    models, joined = release.runners(), {}
    if len(leads) > 1:
        beats, stretches, joint = tabulate_leads(models, leads, begin)
        weights = joint.weights.sum(axis=1) / max(len(joint.positions), 1)
        joined = {"main_lead": joint.main, "lead_weights": weights.astype(float).round(3).tolist()}
        verdict = judge_strip(models, signal := leads[joint.main])
    else:
        verdict = judge_strip(models, signal := leads[0])
        beats, stretches = tabulate_beats(heeding(verdict, models), signal, begin)
    if first:
        beats[["sample", *POINTS]] += first
        beats["time_s"] = beats["sample"] / signal.fs
        stretches = [each.after(first) for each in stretches]
    summary = summarise(beats, signal.fs, len(signal.samples), stretches)
    if verdict and any(each.reason == VENTRICULAR for each in stretches):
        verdict = "other"  # the strip model knows only beats
    doubts = doubts_about(signal, summary)
    summary |= {"start_s": first / signal.fs, **joined, "verdict": verdict, "warnings": doubts}
    return Result(beats, summary | {"simulated_models": release.manifest["simulated"]})


def analyze_intervals(release: Release, rr_ms: ArrayLike, first_s: float = 0) -> Result:
    """`analyze_rr`, with the first beat at `first_s`."""
    timing = release.runner("timing") if "timing" in release.manifest["roles"] else None
    beats, gaps = intervals.tabulate_intervals(timing, as_intervals(rr_ms))
    length, first = int(beats["sample"].iloc[-1]), round(first_s * intervals.FS)
    beats["sample"] += first
    beats["time_s"] += first_s
    summary = summarise(beats, intervals.FS, length, [each.after(first) for each in gaps])
    summary |= {"start_s": float(first_s), "verdict": None, "warnings": []}
    return Result(beats, summary | {"simulated_models": release.manifest["simulated"]})
