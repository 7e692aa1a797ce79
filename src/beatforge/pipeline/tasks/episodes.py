"""Records analysed as a user's would be, and their episodes set against the reference."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from beatforge.analysis.beats import linked_runs, texts_of
from beatforge.analysis.chain import analyze_lead, tabulate_intervals
from beatforge.analysis.models import Models
from beatforge.analysis.stretches import Stretch
from beatforge.pipeline.data.episodes import ATRIAL_FLUTTER, UNDECIDED, VENTRICULAR_RHYTHMS
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.results.tables import write_table
from beatforge.rhythms import AF, VF
from beatforge.scoring import classification, episodes
from beatforge.scoring.episodes import Tally

NOTHING = Tally(0, 0, 0, 0, 0, 0, 0, 0)


class Analysed(NamedTuple):
    record: Record
    beats: pd.DataFrame
    stretches: list[Stretch]

    @classmethod
    def of(cls, models: Models, record: Record) -> "Analysed":
        beats = analyze_lead(models, record.signal, record.fs).beats
        return cls(record, beats.table(record.fs), beats.stretches)

    def spans_s(self, reason: str) -> np.ndarray:
        rows = [each[:2] for each in self.stretches if each.reason == reason]
        return np.reshape(rows, (-1, 2)) / self.record.fs

    def atrial(self) -> Tally:
        return atrial_tally(self.record, fibrillation_s(self.beats))

    def ventricular(self, reason: str = VF.kind) -> Tally:
        """The tally of VF against the stretches that are listed for this `reason`."""
        return ventricular_tally(self.record, self.spans_s(reason))

    def outcomes(
        self, scheme: classification.Scheme = classification.AAMI, start_s: float = 0
    ) -> pd.DataFrame:
        found, confidence = (self.beats[name].to_numpy() for name in ("sample", "confidence"))
        labels = texts_of(self.beats, "label")
        return classification.set_against(scheme, self.record, found, labels, confidence, start_s)


def fibrillation_s(beats: pd.DataFrame) -> np.ndarray:
    """The start and end of each episode of atrial fibrillation in a table of beats."""
    rows = linked_runs(texts_of(beats, "rhythm") == AF.name, beats["rr_ms"].to_numpy())
    return beats["time_s"].to_numpy()[rows]


def atrial_tally(record: Record, detected_s: np.ndarray) -> Tally:
    return _tally(record, (AF.name,), ATRIAL_FLUTTER, detected_s)


def ventricular_tally(record: Record, detected_s: np.ndarray) -> Tally:
    return _tally(record, VENTRICULAR_RHYTHMS, UNDECIDED, detected_s)


def from_intervals(timing: Any, record: Record, beats: np.ndarray) -> Tally:
    """The tally of AF that `beatforge.analyze_rr` finds in the intervals of these `beats`."""
    table, _ = tabulate_intervals(timing, np.diff(beats) * (1000 / record.fs))
    return atrial_tally(record, beats[0] / record.fs + fibrillation_s(table))


def pooled_f1(tallies: Iterable[Tally]) -> float:
    return episodes.pool(tallies).scores["f1"]


def report_tallies(sets: dict[str, dict[str, Tally]], out: Path) -> dict[str, Any]:
    """Write the scores of each record with an episode or an alarm, and return each set's."""
    rows = [
        {"set": name, "record": record} | each.scores
        for name, tallies in sets.items()
        for record, each in tallies.items()
        if each.episodes or each.alarms
    ]
    write_table(out / "records.csv", pd.DataFrame(rows, columns=["set", "record", *NOTHING.scores]))
    return {name: episodes.pool(each.values()).scores for name, each in sets.items() if each}


def _tally(
    record: Record, wanted: tuple[str, ...], ignored: tuple[str, ...], detected_s: np.ndarray
) -> Tally:
    reference, unscored = (record.episodes.spans(*each) / record.fs for each in (wanted, ignored))
    return episodes.tally(reference, detected_s, unscored, record.signals.shape[1] / record.fs)


def without_waves(models: Models) -> Models:
    """The models less the delineator, which is slow and changes no beat's label or rhythm."""
    return replace(models, delineator=None)
