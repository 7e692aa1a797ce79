from types import SimpleNamespace

import numpy as np

from beatforge.pipeline.data.episodes import VENTRICULAR_RHYTHMS, Episodes
from beatforge.pipeline.data.records import load_record, load_records


def episodes(*marks):
    samples, symbols, notes = zip(*marks, strict=True)
    return Episodes.of(
        SimpleNamespace(sample=np.array(samples), symbol=symbols, aux_note=notes), 100
    )


def test_a_rhythm_lasts_until_the_next_mark():
    found = episodes((10, "+", "(AFIB\0"), (15, "N", ""), (40, "+", "(N"), (80, "+", "(AFIB"))
    assert found.spans("AFIB").tolist() == [[10, 40], [80, 100]]
    assert found.at(np.array([5, 10, 39, 40])).tolist() == ["", "AFIB", "AFIB", "N"]
    assert found.between(20, 90).spans("AFIB").tolist() == [[0, 20], [60, 70]]


def test_brackets_end_a_tachycardia_outlast_marks_inside_and_may_stay_open():
    found = episodes((5, "+", "(VT"), (20, "[", ""), (25, "+", "(N"), (30, "]", ""), (70, "[", ""))
    assert found.spans(*VENTRICULAR_RHYTHMS).tolist() == [[20, 30], [70, 100]]
    assert found.spans("VT").tolist() == [[5, 20]]


def test_a_database_with_no_signals_has_beats_and_rhythms(data):
    record = load_record(data, "afdb", "04015")
    assert not record.signals.size
    assert {"N", "AFIB"} < set(record.rhythms)


def test_strips_come_by_the_remainder_of_their_number(data):
    records = load_records(data, {"challenge-2017": ("3",)})
    assert {int(each.name[1:]) % 7 for each in records} == {3}
    assert {each.verdict for each in records} == {"normal", "af", "other", "noisy"}
