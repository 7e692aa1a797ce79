"""Marking the waves of a detector's beats, scored boundary by boundary."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from beatforge.analysis.chain import as_marker
from beatforge.analysis.delineation import Delineator, find_waves
from beatforge.analysis.models import Models
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import DetectionEvaluation, Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import NoisySet
from beatforge.pipeline.data.noisy import clean_leads, noisy_leads
from beatforge.pipeline.data.waves import AnnotatedLead, load_leads
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.inspection import Inspection, Scored
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.tasks import EvaluationRun, Scores, Task, Validation
from beatforge.pipeline.tasks.conditions import Condition
from beatforge.pipeline.tasks.cycles import CycleLabels
from beatforge.pipeline.tasks.episodes import summary_of
from beatforge.pipeline.training.upstream import scoring_models
from beatforge.runners.labels import POINTS
from beatforge.scoring.delineation import (
    Agreement,
    agreements,
    as_outcomes,
    counts_by_record,
    pool,
    pooled_scores,
)
from beatforge.scoring.matching import TOLERANCES_MS

GATE_SNR_DB = 12
QT_TOLERANCE_MS = 50

LEAD_II, ALL_LEADS = "ludb_ii", "ludb"
SHOWN = {"worst": 0, "second worst": 0.03, "lower quartile": 0.25, "median": 0.5}

log = logging.getLogger(__name__)


class Waves(Task):
    comparison = "delineation"
    main_scores = ("ludb_ii.f1",)
    shipped_scores: ClassVar = {"f1_all_leads": "ludb.f1"}

    def validation_sets(self, job: Job) -> list[NoisySet]:
        own = set(job.data.own) & set(job.model.databases)
        database = min(own or job.model.databases)  # else ludb, if the model has it
        records = {database: job.lists("validation")[database]}
        return [NoisySet.of(job.data, "validation", "waves", records, snr_db=(GATE_SNR_DB,))]

    def validation(self, job: Job, data: Path) -> Validation:
        (noisy,) = self.validation_sets(job)
        clean = clean_leads(data, noisy)
        sets = {"clean": clean, "noisy": noisy_leads(data, noisy, clean)}
        return Validation(
            lambda model: {name: _f1(model, leads) for name, leads in sets.items()},
            counts=lambda model: {n: counts_by_record(_at_beats(model, sets[n])) for n in sets},
        )

    def our_databases(self, job: Job) -> tuple[str, ...]:
        return ("ludb",)

    def score_on(self, job: Job, runner: Delineator, data: Path, lists: Lists) -> float:
        names = ((database, name) for database, own in lists.items() for name in own)
        return _f1(runner, [lead for each in names for lead in load_leads(data, *each)])

    def test_lists(self, job: Job) -> Lists:
        return dict.fromkeys(("ludb", "qtdb", *job.data.own_for("delineator")), ("test",))

    def test_sets(self, job: Job, settings: Evaluation) -> list[NoisySet]:
        return noisy_lead_ii(job.data, settings.detection)

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        from beatforge.pipeline.results.figures import plot_strips

        models = scoring_models(run.job.model, run.detector)
        mark, in_floats = (
            as_marker(replace(models, delineator=run.runner(build))) for build in ("int8", "float")
        )
        metrics: dict[str, Any] = {}
        pooled, per_record, strips, inspected = [], [], [], list[Scored]()
        conditions = held_out_leads(run.data, run.job.data, run.settings.detection)
        for condition, leads in track(conditions, "set"):
            if not leads:
                continue
            found = [(lead, mark(lead.signal, lead.fs)) for lead in leads]
            each = [agreements(*pair) for pair in found]
            scores = pool(each)
            log.info("%s: %s", condition.name, scores)
            points = [point for point in TOLERANCES_MS if point in scores]
            pooled += [condition.labels | {"boundary": n} | scores[n] for n in points]
            metrics[condition.name] = {"f1": scores["f1"]} if condition.noise else scores
            if condition.noise:
                continue
            counts = counts_by_record(zip((lead.name for lead in leads), each, strict=True))
            metrics[condition.name] = run.with_intervals(scores, counts, mean="f1", rates=())
            metrics[condition.name] |= _p_waves_in_fibrillation(found)
            if condition.group == "qtdb":
                metrics["qt"] = _qt_scores(replace(models, delineator=run.runner()), leads)
            if leads[0].complete:
                metrics[f"{condition.name}_float"] = {"f1": pooled_scores(in_floats, leads)["f1"]}
            if condition.group != LEAD_II:
                for lead, one in zip(leads, each, strict=True):
                    names = {"set": condition.group, "record": lead.name, "lead": lead.lead}
                    per_record.append(names | _record_row(pool([one])))
            if condition.group != ALL_LEADS:
                strips += _strips_to_show(found, each)
                inspected += map(run.scored, leads, map(as_outcomes, each))
        points = list(TOLERANCES_MS)
        run.inspections.append(
            Inspection("Boundaries of waves", "marks", points, points, inspected)
        )
        write_table(run.out / "pooled.csv", pd.DataFrame(pooled))
        write_table(run.out / "records.csv", pd.DataFrame(per_record), decimals=1)
        plot_strips(run.out / "strips.png", strips, run.job)
        return metrics

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        leads = _ludb_leads(data, lists)
        return {"ludb_f1": pooled_scores(as_marker(models), leads)["f1"]} if leads else {}

    def compare(self, evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
        CycleLabels().compare(evaluations, simulated, out)  # the two tasks share the folder


def noisy_lead_ii(data: Data, settings: DetectionEvaluation) -> list[NoisySet]:
    records = {"ludb": data.records("ludb", "test")}
    noisy = NoisySet.of(data, "test", "waves", records, lead="ii", **settings.levels)
    return [noisy] if records["ludb"] else []


def _at_beats(
    delineator: Delineator, leads: list[AnnotatedLead]
) -> Iterator[tuple[str, dict[str, Agreement]]]:
    for lead in leads:
        yield lead.name, agreements(lead, find_waves(delineator, lead.signal, lead.fs, lead.beats))


def _f1(delineator: Delineator, leads: list[AnnotatedLead]) -> float:
    """F1 at the reference beats; the lowest sensitivity where unmarked beats leave F1 unknown."""
    scores = pool(each for _, each in _at_beats(delineator, leads))
    return scores["f1"] if "f1" in scores else min(each["se"] for each in scores.values())


def held_out_leads(
    folder: Path, data: Data, settings: DetectionEvaluation
) -> Iterator[tuple[Condition, list[AnnotatedLead]]]:
    """Every set that delineators are scored on."""
    ludb = _ludb_leads(folder, data)
    second = [lead for lead in ludb if lead.lead == "ii"]
    yield Condition(LEAD_II), second
    yield Condition(ALL_LEADS), ludb
    for name in ("qtdb", *data.own_for("delineator")):
        yield Condition(name), [load_leads(folder, name, n)[0] for n in data.records(name, "test")]
    for noisy in noisy_lead_ii(data, settings):
        for level in noisy.levels:
            yield Condition(LEAD_II, *level), noisy_leads(folder, noisy, second, level)


def _ludb_leads(folder: Path, data: Data) -> list[AnnotatedLead]:
    return [lead for n in data.records("ludb", "test") for lead in load_leads(folder, "ludb", n)]


def _qt_scores(models: Models, leads: list[AnnotatedLead]) -> dict[str, int]:
    """How many summaries' median QT is withheld, and how many are far from the expert's."""
    errors_ms = []
    for lead in leads:
        at = dict(zip(POINTS, lead.by_beat()[0].T * (1000 / lead.fs), strict=True))
        if np.isfinite(wanted_ms := at["t_off"] - at["qrs_on"]).any():
            found_ms = summary_of(models, lead.signal, lead.fs)["median_qt_ms"]
            errors_ms.append(abs((found_ms or np.nan) - np.nanmedian(wanted_ms)))
    withheld, off = np.isnan(errors_ms).sum(), np.greater(errors_ms, QT_TOLERANCE_MS).sum()
    return {"records": len(errors_ms), "withheld": int(withheld), "off": int(off)}


def _record_row(scores: dict[str, Any]) -> dict[str, float | None]:
    means = {f"{point}_mean_ms": scores.get(point, {}).get("mean_ms") for point in TOLERANCES_MS}
    return {"f1": scores.get("f1")} | means


def _p_waves_in_fibrillation(found: list[tuple[AnnotatedLead, np.ndarray]]) -> dict[str, Any]:
    onsets = [points[:, 0] for lead, points in found if lead.rhythm == "AFIB"]
    reported = ~np.isnan(np.concatenate([[], *onsets]))
    if not len(reported):
        return {}
    share = {"beats": len(reported), "percent": round(100 * float(reported.mean()), 3)}
    return {"p_in_fibrillation": share}


def _strips_to_show(
    found: list[tuple[AnnotatedLead, np.ndarray]], each: list[dict[str, Any]]
) -> list[tuple[str, AnnotatedLead, np.ndarray]]:
    """The worst and some typical leads, by their share of missed and extra marks."""
    totals = [np.sum([own.counts for own in one.values()], axis=0) for one in each]
    wrong = [(fp + fn) / (tp + fn) for tp, fp, fn in totals]
    order = np.argsort(np.negative(wrong), kind="stable")
    shown = {name: found[order[round(rank * (len(order) - 1))]] for name, rank in SHOWN.items()}
    return [(name, lead, points) for name, (lead, points) in shown.items()]
