"""Records analysed as a user's would be, and their episodes set against the reference."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from beatforge.analysis.beats import linked_runs, texts_of
from beatforge.analysis.chain import analyze_block
from beatforge.analysis.groups import group_beats
from beatforge.analysis.intervals import FS, beats_of_intervals
from beatforge.analysis.models import Models
from beatforge.analysis.recording import analyze_with
from beatforge.analysis.signals import Leads, as_signal
from beatforge.analysis.stream.episodes import UNUSABLE
from beatforge.pipeline.data.episodes import ATRIAL_FLUTTER, VENTRICULAR_RHYTHMS
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.results.inspection import Inspection, Scored
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.tasks import EvaluationRun
from beatforge.rhythms import AF, VF, Rhythm
from beatforge.scoring import classification, episodes
from beatforge.scoring.bootstrap import ONLY
from beatforge.scoring.episodes import Tally
from beatforge.scoring.outcomes import Outcomes
from beatforge.scoring.reviewer import reviewed_labels
from beatforge.scoring.runs import Labelled, count_runs

NOTHING = Tally(0, 0, 0, 0, 0, 0, 0, 0)


@dataclass(frozen=True)
class LabelledRecord:
    """A record with its table of beats. A gate needs no more, and so depends on no summary."""

    record: Record
    beats: pd.DataFrame

    @classmethod
    def of(cls, models: Models, record: Record) -> "LabelledRecord":
        leads = [as_signal(record.recorded_signal, record.fs)]
        return cls(record, analyze_block(models, leads).beats.table(record.fs))

    def atrial(self) -> Tally:
        return atrial_tally(self.record, fibrillation_s(self.beats))

    def runs(self, label: str) -> Counter[tuple[str, str, bool]]:
        record, samples = self.record, self.beats["sample"].to_numpy()
        scored = record.is_scored(samples)
        found = Labelled(samples[scored] / record.fs, texts_of(self.beats, "label")[scored])
        return count_runs(Labelled(record.beats / record.fs, record.labels), found, label)

    def outcomes(
        self, scheme: classification.Scheme = classification.AAMI, start_s: float = 0
    ) -> pd.DataFrame:
        found, confidence = (self.beats[name].to_numpy() for name in ("sample", "confidence"))
        labels = texts_of(self.beats, "label")
        return classification.set_against(scheme, self.record, found, labels, confidence, start_s)


class Analysed(NamedTuple):
    """A record with its summary."""

    record: Record
    summary: dict[str, Any]
    verdicts: np.ndarray | None  # the probability of each

    @classmethod
    def of(cls, models: Models, record: Record) -> "Analysed":
        analysis = analyze_with(models, Leads.of(record.recorded_signal, record.fs))
        return cls(record, analysis.tabulate()[1], analysis.strip)

    def spans_s(self, kind: str) -> np.ndarray:
        """The start and end of each event of a kind, or of each unusable stretch."""
        events = [each for each in self.summary["events"] if each["kind"] == kind]
        listed = self.summary[UNUSABLE] if kind == UNUSABLE else events
        return np.reshape([(each["start_s"], each["end_s"]) for each in listed], (-1, 2))

    def ventricular(self) -> Tally:
        return tally_of(self.record, VENTRICULAR_RHYTHMS, self.spans_s(VF.kind))


def reviewed_outcomes(models: Models, record: Record) -> pd.DataFrame:
    """The outcomes of a record's beats, once a simulated reviewer has labelled each group."""
    leads = Leads.of(record.recorded_signal, record.fs)
    beats = analyze_with(without_waves(models), leads).beats
    labels = reviewed_labels(record, beats.samples, group_beats(beats, leads, [1]))
    sure = np.ones(len(labels))
    return classification.set_against(classification.AAMI, record, beats.samples, labels, sure)


def summary_of(models: Models, signal: np.ndarray, fs: float) -> dict[str, Any]:
    return analyze_with(models, Leads.of(signal, fs)).tabulate()[1]


def fibrillation_s(beats: pd.DataFrame) -> np.ndarray:
    """The start and end of each episode of atrial fibrillation in a table of beats."""
    rows = linked_runs(texts_of(beats, "rhythm") == AF.name, beats["rr_ms"].to_numpy())
    return beats["time_s"].to_numpy()[rows]


def atrial_tally(record: Record, detected_s: np.ndarray) -> Tally:
    return tally_of(record, (AF.name,), detected_s, ignored=ATRIAL_FLUTTER)


def from_intervals(timing: Any, record: Record, beats: np.ndarray) -> np.ndarray:
    """The episodes of AF that `beatforge.analyze_rr` finds in the intervals of these `beats`."""
    table = beats_of_intervals(timing, np.diff(beats) * (1000 / record.fs)).table(FS)
    return beats[0] / record.fs + fibrillation_s(table)


def atrial_outcomes(record: Record, detected_s: np.ndarray) -> Outcomes:
    outcomes = outcomes_of(record, (AF.name,), detected_s)
    is_flutter = np.isin(record.episodes.at(outcomes.times_s * record.fs), ATRIAL_FLUTTER)
    return outcomes._replace(found=outcomes.found & ~is_flutter[:, None])


def outcomes_of(record: Record, wanted: tuple[str, ...], detected_s: np.ndarray) -> Outcomes:
    sides = record.episodes.spans(*wanted) / record.fs, detected_s
    reference, found = ([(start_s, end_s, ONLY) for start_s, end_s in each] for each in sides)
    return Outcomes.of_episodes(reference, found, [ONLY], record.signals.shape[1] / record.fs)


def inspection_of(rhythm: Rhythm, scored: list[Scored]) -> Inspection:
    return Inspection(rhythm.kind.capitalize(), "seconds", [rhythm.kind], [rhythm.kind], scored)


def pooled_f1(tallies: Iterable[Tally]) -> float:
    return episodes.pool(tallies).scores["f1"]


def report_tallies(sets: dict[str, dict[str, Tally]], run: EvaluationRun) -> dict[str, Any]:
    """Write the scores of each record with an episode or an alarm, and return each set's."""
    rows = [
        {"set": name, "record": record} | each.scores
        for name, tallies in sets.items()
        for record, each in tallies.items()
        if each.episodes or each.alarms
    ]
    write_table(
        run.out / "records.csv", pd.DataFrame(rows, columns=["set", "record", *NOTHING.scores])
    )
    return {name: pooled_scores(each, run) for name, each in sets.items() if each}


def pooled_scores(tallies: dict[str, Tally], run: EvaluationRun) -> dict[str, Any]:
    scores = episodes.pool(tallies.values()).scores
    return run.with_intervals(scores, episodes.counts_by_record(tallies.items()))


def tally_of(
    record: Record, wanted: tuple[str, ...], detected_s: np.ndarray, ignored: tuple[str, ...] = ()
) -> Tally:
    reference, unscored = (record.episodes.spans(*each) / record.fs for each in (wanted, ignored))
    return episodes.tally(reference, detected_s, unscored, record.signals.shape[1] / record.fs)


def without_waves(models: Models) -> Models:
    """The models less the delineator, which is slow and changes no beat's label or rhythm."""
    return replace(models, delineator=None)
