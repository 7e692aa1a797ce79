import numpy as np
import pandas as pd
import pytest

from beatforge.pipeline.data.records import Record
from beatforge.pipeline.tasks.beat_classes import scheme_of
from beatforge.scoring.classification import calibration_error, outcomes, summarise


def score(model, reference, given):
    """One beat a second. A space is no beat; `given` holds a label for each second."""
    beats = np.array([100 * i for i, symbol in enumerate(reference) if symbol != " "], np.int64)
    symbols = np.array(list(reference.replace(" ", "")))
    nothing = np.empty((0, 2), np.int64)
    record = Record(
        "db", "r", 100, np.zeros((1, 9)), ("II",), beats, symbols, nothing, symbols, symbols
    )
    found = np.array([100 * i for i, label in enumerate(given) if label != " "], np.int64)
    labels = np.array([label for label in given if label != " "], str)
    model = scheme_of(model)
    table = outcomes(lambda *_: (labels, np.ones(len(found))), model, record, found)
    return summarise(table, model)


@pytest.mark.parametrize(
    ("reference", "given", "name", "counts"),
    [
        ("VVEr", "VVVV", "V", (4, 0, 0)),
        ("VVN", "VNV", "V", (1, 1, 1)),
        ("VF/fQ", "VVVVV", "V", (1, 0, 0)),  # excused
        ("A/F", "SSS", "S", (1, 1, 0)),  # Q called S is excused, and F is not
        ("AaJSej", "SSSSSS", "S", (4, 2, 0)),
        ("VV", "V ", "V", (1, 0, 1)),  # a missed beat
        ("V ", "VV", "V", (1, 1, 0)),  # an extra one
        ("VV", "  ", "V", (0, 0, 2)),
    ],
)
def test_aami_counts(demo, reference, given, name, counts):
    scores = score(demo.models["classifier"], reference, given)[name]
    assert (scores["tp"], scores["fp"], scores["fn"]) == counts


def test_unknown_types_are_not_penalised_and_rejected_beats_are_not_beats(demo):
    given = ["pvc", "pvc", "non_qrs", "non_qrs", "normal"]
    scores = score(demo.models["spectrogram_non_qrs"], "VA V ", given)
    assert (scores["pvc"]["tp"], scores["pvc"]["fp"], scores["pvc"]["fn"]) == (1, 0, 1)
    assert (scores["extra"], scores["missed"]) == (1, 1)


@pytest.mark.parametrize(("confidence", "error"), [(0.75, 0), (0.95, 20)])
def test_calibration_error_is_the_gap_between_confidence_and_accuracy(confidence, error):
    table = pd.DataFrame({"truth": list("NNNV"), "label": "N", "confidence": confidence})
    assert calibration_error(table) == pytest.approx(error)
