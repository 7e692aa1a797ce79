"""The table of beats and the summary of one recording."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis import intervals
from beatforge.analysis.blocks import cut_blocks, own_spans
from beatforge.analysis.doubts import doubts_about, racing_bpm
from beatforge.analysis.leads import Leads
from beatforge.analysis.marked import Marked
from beatforge.analysis.merging import mark_leads
from beatforge.analysis.release import Release
from beatforge.analysis.signals import Signal, as_intervals
from beatforge.analysis.stretches import Stretch
from beatforge.analysis.summary import summarise
from beatforge.analysis.table import STEPS, mark_beats
from beatforge.analysis.verdict import heeding, judge_strip
from beatforge.analysis.wording import in_brief
from beatforge.runners.labels import VENTRICULAR

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[float, str], object]  # gets the share that is done, and the step that begins


@dataclass(frozen=True, repr=False)
class Result:
    beats: "pd.DataFrame"
    summary: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Result of {self.summary['duration_s']:,.0f} s: {in_brief(self.summary)}>"


class _Notes(NamedTuple):
    """What a block says beside its beats."""

    verdict: str | None
    racing_bpm: float | None
    main: int  # lead
    weights: np.ndarray  # of each lead, summed over the beats
    weighed: int  # beats


def analyze_release(
    release: Release, leads: Leads, show: Progress = lambda *_: None, first: int = 0
) -> Result:
    """`analyze`, calling `show` as it goes. Samples and times are counted on from `first`."""
    beats, stretches, notes = _tabulate(release.runners(), leads, show, first)
    fs, verdict = float(leads.fs), notes[0].verdict
    summary = summarise(beats, fs, len(leads.columns[0]), stretches) | {"start_s": first / fs}
    if verdict and any(each.reason == VENTRICULAR for each in stretches):
        verdict = "other"  # the strip model knows only beats
    doubts = doubts_about(notes[len(notes) // 2].racing_bpm, summary)
    summary |= _leads_used(notes) | {"verdict": verdict, "warnings": doubts}
    return Result(beats, summary | {"simulated_models": release.manifest["simulated"]})


def _tabulate(
    models: dict[str, Any], leads: Leads, show: Progress, first: int
) -> tuple["pd.DataFrame", list[Stretch], list[_Notes]]:
    blocks, parts, notes = cut_blocks(len(leads.columns[0]), leads.fs), list[Marked](), []

    def begin(step: str) -> None:
        show((len(parts) + STEPS.index(step) / len(STEPS)) / len(blocks), step)

    for block in blocks:
        marked, own = _analyze(models, leads.signals(block), begin)
        parts.append(marked.after(first + block.start))
        notes.append(own)
    spans = own_spans(blocks, [each.samples - first for each in parts])
    marked = Marked.joined([parts.pop(0).within(first + a, first + b) for a, b in spans])
    return marked.table(leads.fs), marked.stretches, notes


def _analyze(
    models: dict[str, Any], leads: list[Signal], begin: Callable[[str], object]
) -> tuple[Marked, _Notes]:
    if len(leads) == 1:
        verdict = judge_strip(models, leads[0])
        marked = mark_beats(heeding(verdict, models), leads[0], begin)
        return marked, _Notes(verdict, racing_bpm(leads[0]), 0, np.zeros(1), 0)
    marked, (positions, weights, main) = mark_leads(models, leads, begin)
    verdict, racing = judge_strip(models, leads[main]), racing_bpm(leads[main])
    return marked, _Notes(verdict, racing, main, weights.sum(axis=1), len(positions))


def _leads_used(blocks: list[_Notes]) -> dict[str, Any]:
    if len(blocks[0].weights) == 1:
        return {}
    weights = np.sum([b.weights for b in blocks], axis=0) / max(sum(b.weighed for b in blocks), 1)
    main = int(np.bincount([each.main for each in blocks]).argmax())
    return {"main_lead": main, "lead_weights": weights.astype(float).round(3).tolist()}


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
