"""Classifying the beats of a table where they are marked, with no detector."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from beatforge.analysis.classification import Classifier
from beatforge.pipeline.config.models import ClassifierModel, Model
from beatforge.pipeline.data.beats import Beats
from beatforge.pipeline.data.records import Record
from beatforge.scoring.classification import Scheme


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
        tables.append(pd.DataFrame(columns).assign(record=record.name))
    return pd.concat(tables, ignore_index=True)
