"""Finding beats, scored beat by beat as ANSI/AAMI EC57 asks."""

import logging
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from beatforge.analysis.detection import Detector, as_finder
from beatforge.analysis.models import Models
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.sets import NoisySet, Prepared
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import load_records, marked_records
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.tasks import EvaluationRun, Scores, Task, Validation
from beatforge.pipeline.tasks.conditions import (
    beat_test_lists,
    held_out_conditions,
    held_out_records,
    stress_test,
)
from beatforge.scoring.detection import pool, pooled_scores, tally

SNR_DB = {"noisy": 6, "very_noisy": 0}  # only the second tells good designs apart

log = logging.getLogger(__name__)


class Detection(Task):
    comparison = "detection"
    main_scores = ("mitdb.f1",)
    shipped_scores: ClassVar = {"f1_em_0dB": "stress_em_0dB.f1"}

    def validation_sets(self, job: Job) -> list[NoisySet]:
        long = {n: each for n, each in job.lists("validation", "records").items() if n != "ludb"}
        noisy = NoisySet.of(job.data, "validation", "stress", long, snr_db=tuple(SNR_DB.values()))
        return [noisy] if long else []

    def validation(self, job: Job, data: Path) -> Validation:
        sets = {"clean": (clean := load_records(data, job.lists("validation", "records")))}
        if strips := marked_records(load_records(data, job.lists("validation", "strips"))):
            sets["handheld"] = strips
        for noisy in self.validation_sets(job):
            twins = [record for record in clean if record.database in noisy.records]
            for name, level in zip(SNR_DB, noisy.levels, strict=True):
                sets[name] = list(noisy_records(data, noisy, twins, level))

        def score(detector: Detector) -> Scores:
            return {n: pooled_scores(as_finder(detector), each)["f1"] for n, each in sets.items()}

        # In the most noise, rounding alone may move F1 by as much as a gate allows.
        return Validation(score, ungated=("very_noisy",))

    def our_databases(self, job: Job) -> tuple[str, ...]:
        return "mitdb", "svdb"

    def score_on(self, job: Job, runner: Detector, data: Path, lists: Lists) -> float:
        return pooled_scores(as_finder(runner), load_records(data, lists))["f1"]

    def test_lists(self, job: Job) -> Lists:
        return beat_test_lists(job.data) | {"nstdb": ("test",)}

    def test_sets(self, job: Job, settings: Evaluation) -> list[Prepared]:
        return [stress_test(job.data, settings.detection)]

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        find = as_finder(run.runner())
        metrics: dict[str, Any] = {}
        per_record, pooled = [], []
        conditions = held_out_conditions(run.data, run.job.data, run.settings.detection)
        for condition, records in track(conditions, "set"):
            tallies = {(r.name, r.lead): tally(find, r, condition.start_s) for r in records}
            if not tallies:
                continue
            for (name, lead), each in tallies.items():
                per_record.append(condition.labels | {"record": name, "lead": lead} | each.scores)
            scores = pool(tallies.values()).scores
            pooled.append(condition.labels | scores)
            metrics[condition.name] = {"f1": scores["f1"]} if condition.noise else scores
            log.info("%s: F1 %.3f", condition.name, scores["f1"])
            if condition.group == "mitdb" and isinstance(run.job.model, NeuralModel):
                in_floats = as_finder(run.runner("float"))
                metrics["mitdb_float"] = pooled_scores(in_floats, records, condition.start_s)

        write_table(run.out / "records.csv", pd.DataFrame(per_record))
        write_table(run.out / "pooled.csv", pd.DataFrame(pooled))
        return metrics

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        find = as_finder(models.detector)
        return {
            f"{database}_f1": pooled_scores(find, records, start_s)["f1"]
            for database in ("mitdb", "svdb")
            if (records := held_out_records(data, lists, database))
        }

    def compare(self, evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
        from beatforge.pipeline.results.figures import plot_noise

        keys = ["set", "noise", "snr_db"]
        tables = {name: pd.read_csv(folder / "pooled.csv") for name, folder in evaluations.items()}
        table = next(iter(tables.values()))[keys].assign(**{n: t["f1"] for n, t in tables.items()})
        write_table(out / "f1.csv", table)
        plot_noise(out / "noise.png", table, list(tables), simulated)
