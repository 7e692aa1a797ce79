"""Finding beats, scored beat by beat as ANSI/AAMI EC57 asks."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from beatforge.analysis.detection import Detector, as_finder
from beatforge.analysis.models import Models
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import nearest
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.sets import NoisySet, Prepared
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import Record, load_records, marked_records
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.inspection import Inspection
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.tasks import EvaluationRun, Scores, Task, Validation
from beatforge.pipeline.tasks.conditions import (
    beat_test_lists,
    held_out_conditions,
    held_out_records,
    stress_test,
)
from beatforge.runners import heatmap
from beatforge.runners.probabilities import sigmoid
from beatforge.scoring.bootstrap import Counts
from beatforge.scoring.detection import count, counts_by_record, pool, pooled_scores, tally
from beatforge.scoring.matching import TOLERANCE_S
from beatforge.scoring.outcomes import Outcomes

SNR_DB = {"noisy": 6, "very_noisy": 0}  # only the second tells good designs apart
BEAT = "beat"
FAINT = 0.02  # the least probability of a mark that is not taken, and still is a case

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

        def counts(detector: Detector) -> dict[str, Counts]:
            find = as_finder(detector)
            return {n: counts_by_record((r.name, tally(find, r)) for r in sets[n]) for n in sets}

        # In the most noise, rounding alone may move F1 by as much as a gate allows.
        return Validation.of_counts(counts, ungated=("very_noisy",))

    def our_databases(self, job: Job) -> tuple[str, ...]:
        return "mitdb", "svdb"

    def score_on(self, job: Job, runner: Detector, data: Path, lists: Lists) -> float:
        return pooled_scores(as_finder(runner), load_records(data, lists))["f1"]

    def test_lists(self, job: Job) -> Lists:
        return beat_test_lists(job.data) | {"nstdb": ("test",)}

    def test_sets(self, job: Job, settings: Evaluation) -> list[Prepared]:
        return [stress_test(job.data, settings.detection)]

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        find = as_finder(detector := run.runner())
        metrics: dict[str, Any] = {}
        per_record, pooled, inspected = [], [], []
        conditions = held_out_conditions(run.data, run.job.data, run.settings.detection)
        for condition, records in track(conditions, "set"):
            tallies = {}
            for record in records:
                found = find(record.signal, record.fs)
                tallies[record.name, record.lead] = count(record, found, condition.start_s)
                if condition.is_inspected(run.job.data):
                    outcomes = detection_outcomes(detector, record, found)
                    inspected.append(run.scored(record, outcomes))
            if not tallies:
                continue
            for (name, lead), each in tallies.items():
                per_record.append(condition.labels | {"record": name, "lead": lead} | each.scores)
            scores = pool(tallies.values()).scores
            pooled.append(condition.labels | scores)
            counts = counts_by_record((name, each) for (name, _), each in tallies.items())
            kept = {"f1": scores["f1"]} if condition.noise else scores
            metrics[condition.name] = run.with_intervals(kept, counts)
            log.info("%s: F1 %.3f", condition.name, scores["f1"])
            if condition.group == "mitdb" and isinstance(run.job.model, NeuralModel):
                in_floats = as_finder(run.runner("float"))
                metrics["mitdb_float"] = pooled_scores(in_floats, records, condition.start_s)

        run.inspections.append(Inspection("Detection", "beats", [BEAT], [BEAT], inspected))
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


def detection_outcomes(detector: Detector, record: Record, found: np.ndarray) -> Outcomes:
    """A heat map gives each beat a probability, and adds the marks that were not taken."""
    cases = Outcomes.of_beats(
        record, np.ones((len(record.beats), 1), bool), found, np.ones((len(found), 1))
    )
    if not isinstance(detector, heatmap.HeatmapDetector):
        return cases._replace(probabilities=np.full(cases.truth.shape, np.nan))
    prepared = heatmap.upright(heatmap.prepare(resample(record.signal, record.fs, heatmap.FS)))
    positions, logits = replace(detector, threshold=FAINT).marks(prepared)
    marks_s, given = positions / heatmap.FS, np.append(sigmoid(logits), 0)
    rows = nearest(marks_s, cases.times_s, TOLERANCE_S)
    unmatched = nearest(cases.times_s, marks_s, TOLERANCE_S) < 0
    others = np.flatnonzero(unmatched & record.is_scored(marks_s * record.fs))
    truth, taken = (np.pad(each, [(0, len(others)), (0, 0)]) for each in cases[:2])
    times_s = np.r_[cases.times_s, marks_s[others]]
    return Outcomes.at(times_s, truth, taken, given[np.r_[rows, others], None])
