"""Labelling a detector's beats, scored class by class."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import log_softmax

from beatforge.analysis.detection import as_finder
from beatforge.analysis.models import Classifier, Models
from beatforge.errors import InputError
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import ClassifierModel, Model
from beatforge.pipeline.config.sets import BalancedBeats, NoisySet, Prepared
from beatforge.pipeline.data.beats import Beats, load_beats
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import Record, load_record, load_records
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.inspection import Inspection
from beatforge.pipeline.results.tables import read_scores, write_table
from beatforge.pipeline.tasks import EvaluationRun, Scores, Task, Validation, conditions
from beatforge.pipeline.tasks.conditions import Condition
from beatforge.runners.labels import AAMI_CLASSES
from beatforge.scoring import classification
from beatforge.scoring.bootstrap import Counts, of_classes
from beatforge.scoring.classification import AAMI, Scheme, summarise

BY_BEAT, AT_REFERENCE = "by_beat", "mitdb_reference"
GATE_SNR_DB = 12

TEMPERATURES = (0.5, 5)

LOOK_ALIKES = {  # which normal beats, and the label that they must not get
    "fibrillation_called_S": ("rhythm", ["AFIB"], "S"),
    "sinus_arrhythmia_called_S": ("rhythm", ["SA"], "S"),
    "bundle_branch_block_called_V": ("type", ["L", "R"], "V"),
}

log = logging.getLogger(__name__)


class BeatClasses(Task):
    comparison = "classification"
    main_scores = ("mitdb.mean_f1", "by_beat.mean_f1")
    shipped_scores: ClassVar = {
        "s_f1": "mitdb.S.f1",
        "v_f1": "mitdb.V.f1",
        "svdb_f1": "svdb.mean_f1",
    }

    def validation_sets(self, job: Job) -> list[Prepared]:
        return [BalancedBeats.of(job), noisy_validation(job)]

    def validation(self, job: Job, data: Path) -> Validation:
        scheme, sets = scheme_of(job.model), validation_beats(job, data)

        def counts(classify: Classifier) -> dict[str, Counts]:
            return {n: judged_counts(table_outcomes(classify, sets[n]), scheme) for n in sets}

        return Validation.of_counts(
            counts, calibrate=lambda model: {"temperature": fit_temperature(model, sets["clean"])}
        )

    def our_databases(self, job: Job) -> tuple[str, ...]:
        return "mitdb", "svdb"

    def score_on(self, job: Job, runner: Classifier, data: Path, lists: Lists) -> float | None:
        scheme = scheme_of(job.model) if isinstance(job.model, ClassifierModel) else AAMI
        records = load_records(data, lists)
        tables = [classification.outcomes(runner, scheme, each, each.beats) for each in records]
        return summarise(pd.concat(tables), scheme)["mean_f1"]

    def test_lists(self, job: Job) -> Lists:
        """The test lists but nstdb's, whose patients classifiers train on."""
        if not job.model.by_patient:
            return dict.fromkeys(job.model.databases, ("all",))
        if gives_aami(job):
            return conditions.beat_test_lists(job.data)
        return dict.fromkeys(("mitdb", *job.data.own), ("test",))

    def test_sets(self, job: Job, settings: Evaluation) -> list[Prepared]:
        if not job.model.by_patient:
            return [BalancedBeats.of(job)]
        return [conditions.stress_test(job.data, settings.detection)]

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        from beatforge.pipeline.results.figures import plot_confusion

        scheme = scheme_of(run.job.model)
        sets = _unseen_patients(run) if run.job.model.by_patient else _held_out_beats(run)
        metrics: dict[str, Any] = {}
        matrices, pooled, per_record, inspected = [], [], [], list[tuple[Record, pd.DataFrame]]()
        for condition, table in track(sets, "set"):
            counts = classification.confusion(table, list(scheme.classes))
            scores = summarise(table, scheme, counts)
            log.info("%s: mean F1 %s", condition.name, scores["mean_f1"])
            if condition.noise:
                scores = {key: scores[key] for key in ("mean_f1", "extra", "missed")}
            elif gives_aami(run.job) and condition.group in ("mitdb", "ludb"):
                scores |= _look_alikes(table)
            scores = run.with_intervals(scores, judged_counts(table, scheme))
            if "accuracy" in scores and "mean_f1_interval" in scores:
                scores["accuracy_interval"] = classification.accuracy_interval(
                    table, list(scheme.classes)
                )
            if condition.is_inspected(run.job.data) or condition.group == BY_BEAT:
                inspected += _with_records(run, condition, table)
            if not metrics:
                plot_confusion(run.out / "confusion.png", counts, condition.name, run.job)
            metrics[condition.name] = scores
            matrices += [condition.labels | row for row in counts.reset_index().to_dict("records")]
            pooled += _class_rows(counts, condition.labels)
            for name, rows in () if condition.noise else table.groupby("record"):
                own = classification.confusion(rows, list(scheme.classes))
                per_record += _class_rows(own, {"set": condition.group, "record": name})
        inspect_classes(run, scheme, inspected)
        for name, rows in {"confusion": matrices, "pooled": pooled, "records": per_record}.items():
            write_table(run.out / f"{name}.csv", pd.DataFrame(rows))
        return metrics

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        assert models.classifier
        find, classify, scores = as_finder(models.detector), models.classifier, Scores()
        for database in ("mitdb", "svdb"):
            tables = [
                classification.outcomes(classify, AAMI, each, find(each.signal, each.fs), start_s)
                for each in conditions.held_out_records(data, lists, database)
            ]
            scores |= class_f1s(database, tables) if tables else {}
        return scores

    def compare(self, evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
        columns, rows = ["accuracy", "mean_f1"], []
        for name, folder in evaluations.items():
            scores = read_scores(folder)
            split, key = ("beat", BY_BEAT) if BY_BEAT in scores else ("patient", AT_REFERENCE)
            rows.append([name, split, *(scores[key][column] for column in columns)])
        table = pd.DataFrame(rows, columns=["model", "split_by", *columns])
        write_table(out / "protocols.csv", table)


def judged_counts(table: pd.DataFrame, scheme: Scheme) -> Counts:
    counts = classification.counts_by_record(table, list(scheme.classes))
    return of_classes(counts, scheme.judged_classes)


def inspect_classes(
    run: EvaluationRun, scheme: Scheme, tables: Iterable[tuple[Record, pd.DataFrame]]
) -> None:
    """Put the errors among the outcomes of these records on the page."""
    classes = list(scheme.classes)
    scored = [run.scored(own, classification.as_outcomes(each, classes)) for own, each in tables]
    title = f"Classes of beats: {', '.join(scheme.judged_classes)}"
    run.inspections.append(Inspection(title, "beats", classes, scheme.judged_classes, scored))


def _with_records(
    run: EvaluationRun, condition: Condition, table: pd.DataFrame
) -> list[tuple[Record, pd.DataFrame]]:
    databases = list(run.job.model.databases) if condition.group == BY_BEAT else [condition.group]
    homes = {name: each for each in databases for name in run.job.data.records(each, "all")}
    return [(load_record(run.data, homes[n], n), rows) for n, rows in table.groupby("record")]


def class_f1s(database: str, outcomes: list[pd.DataFrame]) -> Scores:
    """The F1 of S and of V, where the records have such beats."""
    summary = summarise(pd.concat(outcomes), AAMI)
    return {f"{database}_{n}_f1": summary[n]["f1"] for n in AAMI.judged_classes if n in summary}


def noisy_validation(job: Job) -> NoisySet:
    records = job.lists("validation" if job.model.by_patient else "all", "records")
    return NoisySet.of(job.data, "validation", "whole", records, snr_db=(GATE_SNR_DB,))


def validation_beats(job: Job, data: Path) -> dict[str, Beats]:
    """The validation beats, clean and with validation noise."""
    scheme, clean = scheme_of(job.model), load_beats(data, job, "validation")
    present = {list(scheme.classes)[each] for each in set(clean.table["target"])}
    if not present & set(judged := scheme.judged_classes):
        raise InputError(f"{job.name}: its validation records need beats of {judged}")
    noisy = noisy_validation(job)
    count = sum(map(len, noisy.records.values()))  # any further records are noisy already
    records = [*noisy_records(data, noisy, clean.records[:count]), *clean.records[count:]]
    return {"clean": clean, "noisy": replace(clean, records=records)}


def fit_temperature(classify: Classifier, beats: Beats) -> float:
    """The divisor of the logits under which the true classes are most likely."""
    from scipy.optimize import minimize_scalar  # slow to import

    each = [(classify.logits(r.signal, r.fs, at), target) for r, at, target in marked_beats(beats)]
    logits, target = (np.concatenate(part) for part in zip(*each, strict=True))

    def cross_entropy(temperature: float) -> float:
        return -log_softmax(logits / temperature, axis=1)[np.arange(len(target)), target].mean()

    return round(float(minimize_scalar(cross_entropy, bounds=TEMPERATURES).x), 2)


def gives_aami(job: Job) -> bool:
    """Whether it gives the AAMI classes. The papers' classifiers are scored on mitdb alone."""
    return isinstance(job.model, ClassifierModel) and job.model.classes == AAMI_CLASSES


def scheme_of(model: Model) -> Scheme:
    assert isinstance(model, ClassifierModel)
    return Scheme(model.classes, model.judged_classes)


def marked_beats(beats: Beats) -> Iterator[tuple[Record, np.ndarray, np.ndarray]]:
    """Each record, with the positions of its rows of the table, in order, and their targets."""
    for index, rows in beats.table.sort_values("time_s").groupby("record"):
        record = beats.records[index]
        yield record, rows["time_s"].to_numpy() * record.fs, rows["target"].to_numpy()


def table_outcomes(classify: Classifier, beats: Beats) -> pd.DataFrame:
    """Outcomes at the positions of a table of beats, with no detector."""
    tables = []
    for record, positions, target in marked_beats(beats):
        labels, confidence = classify(record.signal, record.fs, positions)
        truth = np.array(classify.classes)[target]
        columns = {"truth": truth, "label": labels, "confidence": confidence}
        columns["time_s"] = positions / record.fs
        tables.append(pd.DataFrame(columns).assign(record=record.name))
    return pd.concat(tables, ignore_index=True)


def _held_out_beats(run: EvaluationRun) -> Iterator[tuple[Condition, pd.DataFrame]]:
    beats = load_beats(run.data, run.job, "test")
    for name, build in ((BY_BEAT, "int8"), (f"{BY_BEAT}_float", "float")):
        yield Condition(name), table_outcomes(run.runner(build), beats)


def _unseen_patients(run: EvaluationRun) -> Iterator[tuple[Condition, pd.DataFrame]]:
    """Outcomes by test set, at the detector's beats unless the set's name says otherwise."""
    job, settings, find = run.job, run.settings, as_finder(run.detector)
    scheme, classify, in_floats = scheme_of(job.model), run.runner(), run.runner("float")

    def detected(records: Iterable[Record]) -> list[tuple[Record, np.ndarray]]:
        return [(record, find(record.signal, record.fs)) for record in records]

    def score(
        label: Classifier, beats: list[tuple[Record, np.ndarray]], start_s: float = 0
    ) -> list[pd.DataFrame]:
        return [classification.outcomes(label, scheme, *each, start_s) for each in beats]

    for condition, records in conditions.held_out_conditions(
        run.data, job.data, settings.detection
    ):
        found, start_s = detected(records), condition.start_s
        if tables := score(classify, found, start_s):
            yield condition, (table := pd.concat(tables))
        if condition.group != "mitdb":
            continue
        others = {
            AT_REFERENCE: score(classify, [(each, each.beats) for each in records], start_s),
            "mitdb_float": score(in_floats, found, start_s),
        }
        if gives_aami(job):
            for name in settings.classification.also_without:
                others[f"mitdb_without_{name}"] = [table[table["record"] != name]]
            for length_s in settings.classification.strips_s:
                strips = detected(_strips(records, length_s))
                others[f"mitdb_{length_s:g}s_strips"] = score(classify, strips)
        for name, tables in others.items():
            if tables:
                yield replace(condition, group=name), pd.concat(tables)


def _strips(records: Iterable[Record], length_s: float) -> Iterator[Record]:
    for record in records:
        for start_s in np.arange(len(record.signal) // (record.fs * length_s)) * length_s:
            yield record.excerpt(start_s, start_s + length_s)


def _look_alikes(table: pd.DataFrame) -> dict[str, dict[str, float]]:
    found = {}
    for name, (column, values, label) in LOOK_ALIKES.items():
        labels = table["label"][table[column].isin(values) & (table["truth"] == "N")]
        if len(labels):
            percent = round(100 * (labels == label).mean(), 3)
            found[name] = {"beats": len(labels), "percent": percent}
    return found


def _class_rows(counts: pd.DataFrame, labels: dict[str, Any]) -> list[dict[str, Any]]:
    scores = classification.class_scores(counts)
    return [labels | {"class": name} | each for name, each in scores.items() if any(each.values())]
