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
from beatforge.pipeline.tasks.episodes import from_intervals, pooled_f1, report_tallies
from beatforge.scoring import episodes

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
        return Validation(lambda timing: {name: _f1(timing, each) for name, each in sets.items()})

    def test_lists(self, job: Job) -> Lists:
        return dict.fromkeys((*WITHOUT_SIGNALS, "mitdb"), ("test",))

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        """Score the databases' own beats, and in mitdb the detector's."""
        timing, find = run.runner(), as_finder(run.detector)
        sets: dict[str, dict[str, episodes.Tally]] = {}
        for database in (*WITHOUT_SIGNALS, "mitdb"):
            sets[database] = {}
            for name in track(run.job.data.records(database, "test"), f"{database} record"):
                record = load_record(run.data, database, name)
                beats = find(record.signal, record.fs) if record.leads else record.beats
                sets[database][name] = from_intervals(timing, record, beats)
        return report_tallies(sets, run.out)

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        marked = [(each, each.beats) for each in held_out_records(data, lists, "mitdb")]
        return {"mitdb_fibrillation_f1": _f1(models.timing, marked)}


def _f1(timing: Any, beats: list[tuple[Record, np.ndarray]]) -> float:
    return pooled_f1(from_intervals(timing, *each) for each in beats)
