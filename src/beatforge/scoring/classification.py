"""Scoring any classifier, by the rules of ANSI/AAMI EC57.

A table of outcomes has one row for each reference beat and each extra detection.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from beatforge.analysis.models import Classifier
from beatforge.runners.labels import AAMI_CLASSES, NOT_A_BEAT, class_indices
from beatforge.scoring.bootstrap import Counts, Interval, counts_of, interval_of_ratio
from beatforge.scoring.matching import RecordedBeats, ReferenceBeats, compare, rates
from beatforge.scoring.outcomes import Outcomes, flags_of

MISSED, EXTRA = "missed", "extra"
OTHER = "other"  # a beat of a type that the model has no class for, which is never penalised
EXCUSED = {"V": ["F", "Q"], "S": ["Q"]}  # true classes that may be given this label
CONFIDENCE_BINS = 10


class Scheme(NamedTuple):
    classes: dict[str, str]  # the WFDB symbols of each
    judged_classes: list[str]  # whose mean F1 stands for the model


AAMI = Scheme(AAMI_CLASSES, ["S", "V"])
BXB = Scheme(AAMI_CLASSES | {"N": "NLRB", "S": "AaJSnej"}, AAMI.judged_classes)


def outcomes(
    classify: Classifier,
    model: Scheme,
    record: RecordedBeats,
    found: np.ndarray,
    start_s: float = 0,
) -> pd.DataFrame:
    """Label the beats that were `found`, and set them against the reference."""
    return set_against(model, record, found, *classify(record.signal, record.fs, found), start_s)


def set_against(
    model: Scheme,
    record: ReferenceBeats,
    found: np.ndarray,
    labels: np.ndarray,
    confidence: np.ndarray,
    start_s: float = 0,
) -> pd.DataFrame:
    kept = labels != NOT_A_BEAT
    given = pd.DataFrame({"label": labels[kept], "confidence": confidence[kept]})
    truth = np.array([*model.classes, OTHER])[class_indices(record.beat_types, model.classes)]
    wanted = pd.DataFrame({"truth": truth, "type": record.beat_types, "rhythm": record.rhythms})

    compared = compare(record, found[kept], start_s)
    rows = np.r_[compared.pairs[:, 0], compared.missed, np.full_like(compared.extra, -1)]
    marks = np.r_[compared.pairs[:, 1], np.full_like(compared.missed, -1), compared.extra]
    sides = [side.reset_index(drop=True) for side in (wanted.reindex(rows), given.reindex(marks))]
    table = pd.concat(sides, axis=1).astype({"truth": object, "label": object})
    samples = np.r_[record.beats[rows[rows >= 0]], found[kept][compared.extra]]
    table["time_s"] = samples / record.fs
    return table.fillna({"truth": EXTRA, "label": MISSED}).assign(record=record.name)


def confusion(table: pd.DataFrame, classes: list[str]) -> pd.DataFrame:
    """Counts, with a row for each truth and a column for each label."""
    counts = table.groupby(["truth", "label"]).size().unstack(fill_value=0)
    return counts.reindex(index=[*classes, OTHER, EXTRA], columns=[*classes, MISSED], fill_value=0)


def class_scores(counts: pd.DataFrame) -> dict[str, dict[str, float]]:
    scores = {}
    for name in counts.columns.drop(MISSED):
        tp = int(counts.loc[name, name])
        fp = int(counts[name].drop([name, OTHER, *EXCUSED.get(name, [])]).sum())
        fn = int(counts.loc[name].sum()) - tp
        scores[name] = {"tp": tp, "fp": fp, "fn": fn, **rates(tp, fp, fn)}
    return scores


def summarise(
    table: pd.DataFrame, model: Scheme, counts: pd.DataFrame | None = None
) -> dict[str, Any]:
    """Scores for each class that is there, and for the whole. `counts` is its `confusion`."""
    by_class = class_scores(confusion(table, list(model.classes)) if counts is None else counts)
    present = {name: each for name, each in by_class.items() if each["tp"] + each["fn"]}
    judged = [each["f1"] for name, each in present.items() if name in model.judged_classes]
    scored = table[table["truth"].isin(list(model.classes))]
    extra, missed = int((table["truth"] == EXTRA).sum()), int((table["label"] == MISSED).sum())
    right = (scored["truth"] == scored["label"]).sum()
    return {
        "mean_f1": round(float(np.mean(judged)), 3) if judged else None,
        "accuracy": round(100 * right / max(len(scored), 1), 3),
        "calibration_error": calibration_error(scored.dropna(subset="confidence")),
        "extra": extra,
        "missed": missed,
        **present,
    }


def as_outcomes(table: pd.DataFrame, classes: list[str]) -> Outcomes:
    """A label that is not penalised counts as none. Only the given one has a probability."""
    truth, found = (flags_of(table[side], classes) for side in ("truth", "label"))
    for column, name in enumerate(classes):
        found[:, column] &= ~table["truth"].isin([OTHER, *EXCUSED.get(name, [])]).to_numpy()
    given = found * table["confidence"].fillna(0).to_numpy(float)[:, None]
    return Outcomes.at(table["time_s"].to_numpy(), truth, found, given)


def counts_by_record(table: pd.DataFrame, classes: list[str]) -> Counts:
    return counts_of(
        (record, *each)
        for record, rows in table.groupby("record")
        for each in as_outcomes(rows, classes).counts(classes)
    )


def accuracy_interval(table: pd.DataFrame, classes: list[str]) -> Interval:
    scored = table[table["truth"].isin(classes)]
    by_record = (scored["truth"] == scored["label"]).groupby(scored["record"].to_numpy())
    return interval_of_ratio(by_record.sum().to_numpy(), by_record.size().to_numpy())


def calibration_error(table: pd.DataFrame) -> float:
    """The mean gap between confidence and accuracy, over bins of confidence, in points."""
    gaps = table["confidence"] - (table["truth"] == table["label"])
    bins = np.ceil(table["confidence"] * CONFIDENCE_BINS)
    return round(100 * float(gaps.groupby(bins).sum().abs().sum()) / max(len(table), 1), 3)
