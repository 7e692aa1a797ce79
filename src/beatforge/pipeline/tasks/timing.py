"""Atrial fibrillation from the intervals between beats, scored by duration."""

from pathlib import Path
from typing import Any

import numpy as np

from beatforge.analysis.detection import as_finder
from beatforge.analysis.models import Models
from beatforge.errors import InputError
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import Record, load_record, load_split
from beatforge.pipeline.progress import track
from beatforge.pipeline.tasks import EvaluationRun, Scores, Task, Validation
from beatforge.pipeline.tasks.conditions import held_out_records
from beatforge.pipeline.tasks.episodes import (
    atrial_outcomes,
    atrial_tally,
    from_intervals,
    inspection_of,
    report_tallies,
)
from beatforge.rhythms import AF
from beatforge.runners.probabilities import sigmoid
from beatforge.scoring import episodes
from beatforge.scoring.bootstrap import Counts, mean_f1

WITHOUT_SIGNALS = ("afdb", "ltafdb", "nsrdb")

MISSED_SHARE = 0.02


class Timing(Task):
    main_scores = ("afdb.f1", "mitdb.f1")

    def validation(self, job: Job, data: Path) -> Validation:
        marked = [each for each in load_split(data, job, "validation") if any(each.episodes.names)]
        if not marked:
            raise InputError(f"{job.name}: its validation records need marks of rhythm")
        rng = np.random.default_rng(0)
        sets = {
            "clean": [(each, each.beats) for each in marked],
            "noisy": [(r, r.beats[rng.random(len(r.beats)) > MISSED_SHARE]) for r in marked],
        }
        return Validation.of_counts(lambda timing: {n: _counts(timing, sets[n]) for n in sets})

    def test_lists(self, job: Job) -> Lists:
        return dict.fromkeys((*WITHOUT_SIGNALS, "mitdb"), ("test",))

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        """Score the databases' own beats, and in mitdb the detector's."""
        timing, find = run.runner(), as_finder(run.detector)
        sets: dict[str, dict[str, episodes.Tally]] = {}
        inspected = []
        for database in (*WITHOUT_SIGNALS, "mitdb"):
            sets[database] = {}
            for name in track(run.job.data.records(database, "test"), f"{database} record"):
                record = load_record(run.data, database, name)
                beats = find(record.signal, record.fs) if record.leads else record.beats
                found_s = from_intervals(timing, record, beats)
                sets[database][name] = atrial_tally(record, found_s)
                if record.leads:
                    outcomes, beats_s = atrial_outcomes(record, found_s), beats / record.fs
                    given = np.interp(
                        outcomes.times_s, beats_s, sigmoid(timing(beats_s).fibrillation)
                    )
                    inspected.append(
                        run.scored(record, outcomes._replace(probabilities=given[:, None]))
                    )
        run.inspections.append(inspection_of(AF, inspected))
        return report_tallies(sets, run)

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        marked = [(each, each.beats) for each in held_out_records(data, lists, "mitdb")]
        return {"mitdb_fibrillation_f1": mean_f1(_counts(models.timing, marked))}


def _counts(timing: Any, beats: list[tuple[Record, np.ndarray]]) -> Counts:
    tallies = ((r.name, atrial_tally(r, from_intervals(timing, r, own))) for r, own in beats)
    return episodes.counts_by_record(tallies)
