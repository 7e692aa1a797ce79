"""A whole recording: its blocks joined, and then its table of beats and its summary."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis import intervals
from beatforge.analysis.beats import Beats
from beatforge.analysis.blocks import cut_blocks, own_spans
from beatforge.analysis.chain import STEPS, analyze_block
from beatforge.analysis.corrections import NO_CORRECTIONS, Corrections
from beatforge.analysis.events import find_events
from beatforge.analysis.groups import UNGROUPED, group_beats
from beatforge.analysis.models import Models
from beatforge.analysis.release import Release
from beatforge.analysis.signals import Leads, as_intervals
from beatforge.analysis.summary import racing_bpm, summarise, warnings_about
from beatforge.analysis.verdict import judge
from beatforge.errors import InputError
from beatforge.runners.labels import AAMI_CLASSES

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[float, str], object]  # gets the share that is done, and the step that begins


@dataclass(frozen=True)
class Analysis:
    """What the models make of a recording. A person's corrections are laid over it."""

    beats: Beats
    fs: float
    first: float  # the sample at which it begins
    length: float
    has_signal: bool = True
    strip: np.ndarray | None = None  # the probability of each verdict
    racing_bpm: float | None = None
    groups: np.ndarray | None = None
    facts: dict[str, Any] = field(default_factory=dict)  # for the summary

    def tabulate(
        self, corrections: Corrections = NO_CORRECTIONS
    ) -> tuple["pd.DataFrame", dict[str, Any]]:
        """The table of beats and the summary."""
        own = corrections.applied_to(self.beats, self.fs, self.first, self.first + self.length)
        groups = np.full(len(self.beats.samples), UNGROUPED) if self.groups is None else self.groups
        table = own.beats.table(self.fs)
        table = table.assign(group=np.append(groups, UNGROUPED)[own.rows], source=own.sources())
        events = own.events(find_events(table, own.beats.episodes, self.fs, self.has_signal))
        summary = summarise(table, self.fs, self.length, own.beats.unusable, events)
        summary |= {"start_s": self.first / self.fs, "corrections": own.counts, **self.facts}
        summary |= judge(self.strip, summary)
        warnings = warnings_about(self.racing_bpm, summary) if self.has_signal else []
        return table, summary | {"warnings": warnings}


def analyze_recording(
    release: Release, leads: Leads, show: Progress = lambda *_: None, first: int = 0
) -> Analysis:
    """With its beats in groups. Samples count on from `first`."""
    models = release.models()
    if models.classifier and not set(models.classifier.classes) <= set(AAMI_CLASSES):
        raise InputError(f"{release.folder} has classes of its own; use `beatforge predict`")
    found = analyze_with(models, leads, show, first)
    groups = group_beats(found.beats.after(-first), leads, found.facts.get("lead_weights", [1]))
    return replace(found, groups=groups, facts=found.facts | _provenance(release))


def analyze_with(
    models: Models, leads: Leads, show: Progress = lambda *_: None, first: int = 0
) -> Analysis:
    """With any models, a block at a time."""
    length = len(leads.columns[0])
    blocks, parts, mains, racing = cut_blocks(length, leads.fs), list[Beats](), [], None
    weights, detected, facts = np.zeros(len(leads.columns)), 0, dict[str, Any]()

    def begin(step: str) -> None:
        show((len(parts) + STEPS.index(step) / len(STEPS)) / len(blocks), step)

    for block in blocks:
        signals = leads.signals(block)
        beats, strip, found = analyze_block(models, signals, begin)  # no long one has a verdict
        if len(parts) == len(blocks) // 2:
            racing = racing_bpm(signals[found.main])
        parts.append(beats.after(first + block.start))
        mains.append(found.main)
        weights, detected = weights + found.weights.sum(axis=1), detected + len(found.samples)
        del signals  # or two blocks would be in memory at once
    spans = own_spans(blocks, [each.samples - first for each in parts])
    beats = Beats.joined([parts.pop(0).within(first + a, first + b) for a, b in spans])
    if len(weights) > 1:
        facts["main_lead"] = int(np.bincount(mains).argmax())
        facts["lead_weights"] = (weights / max(detected, 1)).round(3).tolist()
    return Analysis(beats, float(leads.fs), first, length, True, strip, racing, facts=facts)


def analyze_intervals(
    release: Release, rr_ms: ArrayLike, first_ms: float = 0, dropouts: np.ndarray | bool = False
) -> Analysis:
    """From intervals alone, with the first beat at `first_ms`."""
    timing = release.runner("timing") if "timing" in release.manifest["roles"] else None
    beats = intervals.beats_of_intervals(timing, as_intervals(rr_ms), dropouts)
    span, groups = (first_ms, float(beats.samples[-1])), group_beats(beats, Leads([], intervals.FS))
    return Analysis(
        beats.after(first_ms), intervals.FS, *span, False, groups=groups, facts=_provenance(release)
    )


def _provenance(release: Release) -> dict[str, Any]:
    return {"simulated_models": release.manifest["simulated"]}
