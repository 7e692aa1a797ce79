import re

import numpy as np
import pytest
import wfdb

from beatforge.pipeline.data.records import load_record


def test_records_hold_beat_types_and_rhythm_changes(data):
    marks = [wfdb.rdann(str(path.with_suffix("")), "atr") for path in data.glob("mitdb/*.atr")]
    assert {symbol for each in marks for symbol in each.symbol} == set("+NLRAVF/")
    assert {note for each in marks for note in each.aux_note} == {"", "(N", "(AFIB", "(B", "(P"}
    assert wfdb.rdheader(str(data / "mitdb/101")).comments == ["Simulated by beatforge"]


@pytest.mark.parametrize(
    ("record", "annotator"),
    [("ludb/data/1", "v1"), ("qtdb/sel16273", "q1c"), ("qtdb/sel16273", "pu0")],
)
def test_waves_are_ordered_triplets(data, record, annotator):
    marks = wfdb.rdann(str(data / record), annotator)
    assert re.fullmatch(r"((\(p\))?\(N\)\(t\))+", "".join(marks.symbol))
    assert (np.diff(marks.sample) > 0).all()


def test_marks_sit_on_the_complexes(data):
    record = load_record(data, "mitdb", "100")
    assert np.abs(record.signal[record.beats]).min() > 0.4
