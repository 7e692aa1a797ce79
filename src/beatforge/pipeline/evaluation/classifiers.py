"""The test scores of one classifier, and all classifiers side by side."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from beatforge.analysis.classification import Classifier
from beatforge.analysis.detection import Detector
from beatforge.analysis.release import Release
from beatforge.pipeline.config import ClassifierModel, Evaluation, Job, SequenceModel
from beatforge.pipeline.data.beats import load_beats
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.evaluation import classification
from beatforge.pipeline.evaluation.detection import Condition, as_finder, held_out_conditions
from beatforge.pipeline.evaluation.figures import plot_confusion
from beatforge.pipeline.evaluation.tables import read_scores, write_metrics, write_table

BY_BEAT, AT_REFERENCE = "by_beat", "mitdb_reference"
LOOK_ALIKES = {  # which normal beats, and the label that they must not get
    "fibrillation_called_S": ("rhythm", ["AFIB"], "S"),
    "sinus_arrhythmia_called_S": ("rhythm", ["SA"], "S"),
    "bundle_branch_block_called_V": ("type", ["L", "R"], "V"),
}

log = logging.getLogger(__name__)


def evaluate_classifier(
    job: Job, settings: Evaluation, data: Path, release: Release, detector: Detector, out: Path
) -> dict[str, Any]:
    model = job.model
    assert isinstance(model, ClassifierModel)
    if model.by_beat:
        beats = load_beats(data, job, "test")
        sets: Iterable[tuple[Condition, pd.DataFrame]] = (
            (
                Condition(name),
                classification.table_outcomes(release.runner(model.role, build), beats),
            )
            for name, build in ((BY_BEAT, "int8"), (f"{BY_BEAT}_float", "float"))
        )
    else:
        sets = _unseen_patients(job, model, settings, data, release, detector)

    metrics: dict[str, Any] = {}
    matrices, pooled, per_record = [], [], []
    for condition, table in tqdm(sets, desc=f"scoring {job.name}", unit="set"):
        scores = classification.summarise(table, model)
        log.info("%s: mean F1 %s", condition.name, scores["mean_f1"])
        if condition.noise:
            scores = {key: scores[key] for key in ("mean_f1", "extra", "missed")}
        elif isinstance(model, SequenceModel) and condition.group in ("mitdb", "ludb"):
            scores |= _look_alikes(table)
        counts = classification.confusion(table, list(model.classes))
        if not metrics:
            plot_confusion(out / "confusion.png", counts, condition.name, job)
        metrics[condition.name] = scores
        matrices += [condition.labels | row for row in counts.reset_index().to_dict("records")]
        pooled += _class_rows(table, model, condition.labels)
        for name, rows in () if condition.noise else table.groupby("record"):
            per_record += _class_rows(rows, model, {"set": condition.group, "record": name})
    for name, rows in {"confusion": matrices, "pooled": pooled, "records": per_record}.items():
        write_table(out / f"{name}.csv", pd.DataFrame(rows))
    return metrics


def _unseen_patients(
    job: Job,
    model: ClassifierModel,
    settings: Evaluation,
    data: Path,
    release: Release,
    detector: Detector,
) -> Iterator[tuple[Condition, pd.DataFrame]]:
    """End to end from the detector's beats, unless the set's name says otherwise."""
    find, ours = as_finder(detector), isinstance(model, SequenceModel)

    def score(
        records: Iterable[Record],
        start_s: float = 0,
        classify: Classifier = release.runner(model.role),  # noqa: B008
        detect: bool = True,
    ) -> list[pd.DataFrame]:
        label = partial(classification.outcomes, classify, model)
        return [label(r, find(r.signal, r.fs) if detect else r.beats, start_s) for r in records]

    everyones = ("mitdb", "stress", *job.data.own)
    for condition, records in held_out_conditions(data, job.data, settings.detection):
        # Classifiers train on the patients of the official stress records.
        if condition.group == "nstdb" or not (ours or condition.group in everyones):
            continue
        if tables := score(records, condition.start_s):
            yield condition, (table := pd.concat(tables))
        if condition.group != "mitdb":
            continue
        start_s = condition.start_s
        others = {
            AT_REFERENCE: score(records, start_s, detect=False),
            "mitdb_float": score(records, start_s, release.runner(model.role, "float")),
        }
        if ours:
            for name in settings.classification.also_without:
                others[f"mitdb_without_{name}"] = [table[table["record"] != name]]
            for length_s in settings.classification.strips_s:
                others[f"mitdb_{length_s:g}s_strips"] = score(_strips(records, length_s))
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
            found[name] = {
                "beats": len(labels),
                "percent": round(100 * (labels == label).mean(), 3),
            }
    return found


def _class_rows(
    table: pd.DataFrame, model: ClassifierModel, labels: dict[str, Any]
) -> list[dict[str, Any]]:
    scores = classification.class_scores(classification.confusion(table, list(model.classes)))
    return [labels | {"class": name} | each for name, each in scores.items() if any(each.values())]


def compare_classifiers(evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
    """Put the classifiers' scores at the reference positions side by side."""
    metrics = {name: read_scores(folder) for name, folder in evaluations.items()}
    columns, rows = ["accuracy", "mean_f1"], []
    for name, scores in metrics.items():
        split, key = ("beat", BY_BEAT) if BY_BEAT in scores else ("patient", AT_REFERENCE)
        rows.append([name, split, *(scores[key][column] for column in columns)])
    write_table(out / "protocols.csv", pd.DataFrame(rows, columns=["model", "split_by", *columns]))
    write_metrics(out, metrics, simulated)
