"""The test scores of one classifier."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.classification import Classifier
from beatforge.analysis.finding import Detector, as_finder
from beatforge.analysis.release import Release
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.beats import load_beats
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.figures.confusion import plot_confusion
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.steps.roles.classifier.reference import scheme_of, table_outcomes
from beatforge.pipeline.steps.roles.classifier.sets import AT_REFERENCE, BY_BEAT, gives_aami
from beatforge.pipeline.steps.roles.condition import Condition
from beatforge.pipeline.steps.roles.held_out import held_out_conditions
from beatforge.scoring import classification

LOOK_ALIKES = {  # which normal beats, and the label that they must not get
    "fibrillation_called_S": ("rhythm", ["AFIB"], "S"),
    "sinus_arrhythmia_called_S": ("rhythm", ["SA"], "S"),
    "bundle_branch_block_called_V": ("type", ["L", "R"], "V"),
}

log = logging.getLogger(__name__)


def evaluate(
    job: Job, settings: Evaluation, data: Path, release: Release, finder: Release, out: Path
) -> dict[str, Any]:
    scheme = scheme_of(job.model)
    if not job.model.by_patient:
        beats = load_beats(data, job, "test")
        sets: Iterable[tuple[Condition, pd.DataFrame]] = (
            (
                Condition(name),
                table_outcomes(release.runner("classifier", build), beats),
            )
            for name, build in ((BY_BEAT, "int8"), (f"{BY_BEAT}_float", "float"))
        )
    else:
        sets = _unseen_patients(job, settings, data, release, finder.runner("detector"))

    metrics: dict[str, Any] = {}
    matrices, pooled, per_record = [], [], []
    for condition, table in track(sets, "set"):
        counts = classification.confusion(table, list(scheme.classes))
        scores = classification.summarise(table, scheme, counts)
        log.info("%s: mean F1 %s", condition.name, scores["mean_f1"])
        if condition.noise:
            scores = {key: scores[key] for key in ("mean_f1", "extra", "missed")}
        elif gives_aami(job) and condition.group in ("mitdb", "ludb"):
            scores |= _look_alikes(table)
        if not metrics:
            plot_confusion(out / "confusion.png", counts, condition.name, job)
        metrics[condition.name] = scores
        matrices += [condition.labels | row for row in counts.reset_index().to_dict("records")]
        pooled += _class_rows(counts, condition.labels)
        for name, rows in () if condition.noise else table.groupby("record"):
            own = classification.confusion(rows, list(scheme.classes))
            per_record += _class_rows(own, {"set": condition.group, "record": name})
    for name, rows in {"confusion": matrices, "pooled": pooled, "records": per_record}.items():
        write_table(out / f"{name}.csv", pd.DataFrame(rows))
    return metrics


def _unseen_patients(
    job: Job, settings: Evaluation, data: Path, release: Release, detector: Detector
) -> Iterator[tuple[Condition, pd.DataFrame]]:
    """End to end from the detector's beats, unless the set's name says otherwise."""
    find, scheme = as_finder(detector), scheme_of(job.model)
    classify, in_floats = (release.runner("classifier", build) for build in ("int8", "float"))

    def detected(records: Iterable[Record]) -> list[tuple[Record, np.ndarray]]:
        return [(record, find(record.signal, record.fs)) for record in records]

    def score(
        label: Classifier, beats: list[tuple[Record, np.ndarray]], start_s: float = 0
    ) -> list[pd.DataFrame]:
        return [classification.outcomes(label, scheme, *each, start_s) for each in beats]

    for condition, records in held_out_conditions(data, job.data, settings.detection):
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
            found[name] = {
                "beats": len(labels),
                "percent": round(100 * (labels == label).mean(), 3),
            }
    return found


def _class_rows(counts: pd.DataFrame, labels: dict[str, Any]) -> list[dict[str, Any]]:
    scores = classification.class_scores(counts)
    return [labels | {"class": name} | each for name, each in scores.items() if any(each.values())]
