"""Nothing that is written about a person may come out as a lead's name, or in a message."""

import gzip
import json

import edfio
import numpy as np
import openpyxl
import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st

import beatforge

SECRETS = ("Wrenna", "Oakhollow", "1961", "19610417", "17.04.61")
NOTES = (
    "Patient{s}Wrenna Oakhollow",
    "Wrenna{s}Oakhollow",
    "Oakhollow",
    "Name: Wrenna Oakhollow",
    "ECG of Wrenna Oakhollow",
    "ECG{s}Oakhollow",
    "ID{s}Oakhollow_19610417",
    "Date of birth{s}1961-04-17",
    "Date{s}17.04.61",
    "Label{s}Oakhollow",
    "Lead II{s}Wrenna Oakhollow{s}1961",
    "time{s}ECG Wrenna Oakhollow (1961)",
    "# Wrenna Oakhollow{s}female",
)


def all_that_is_said(path):
    said = []
    for options in ({}, {"fs": 250}, {"fs": 250, "lead": "none"}, {"fs": 250, "lead": "all"}):
        try:
            recording = beatforge.read(path, **options)
            said += [recording.lead, recording.unit, recording.start]
        except beatforge.InputError as error:
            said.append(str(error).removeprefix(str(path)))
    return str(said)


@settings(max_examples=120)
@given(
    notes=st.lists(st.sampled_from(NOTES), min_size=1, max_size=2),
    separator=st.sampled_from(",; \t"),
    width=st.integers(1, 3),
    packed=st.booleans(),
)
def test_no_line_above_a_table_is_repeated(ecg, tmp_path_factory, notes, separator, width, packed):
    mv = ecg(2, 250)[0]
    columns = np.c_[mv, np.arange(len(mv)) / 250, -mv][:, [1, 0, 2][:width] if width > 1 else [0]]
    lines = [note.format(s=separator) for note in notes]
    content = "\n".join(
        lines + [separator.join(f"{v:.3f}" for v in row) for row in columns]
    ).encode()
    path = tmp_path_factory.getbasetemp() / "private.csv"
    path.write_bytes(gzip.compress(content) if packed else content)
    said = all_that_is_said(path)
    assert [secret for secret in SECRETS if secret in said] == []
    np.testing.assert_allclose(beatforge.read(path, fs=250).signal[-len(mv) :], mv, atol=1e-3)


def test_nor_is_a_sheets_title_a_key_a_variable_or_what_a_library_says(ecg, tmp_path):
    mv, book = ecg(2, 250)[0], openpyxl.Workbook()
    for row in [["Wrenna", "Oakhollow"], *np.c_[mv, mv].tolist()]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    (tmp_path / "b.json").write_text(json.dumps({"Oakhollow": mv.tolist()}))
    np.savez(tmp_path / "c.npz", Oakhollow=mv)
    (tmp_path / "d.hea").write_text("Wrenna Oakhollow 1961\n")
    (tmp_path / "e.edf").write_bytes(
        b"0       Wrenna Oakhollow".ljust(236, b"X") + b"Oakhollow" * 99
    )
    (tmp_path / "f.xml").write_text("<?xml version='1.0'?><Oakhollow><Wrenna></Oakhollow>")
    for path in tmp_path.iterdir():
        said = all_that_is_said(path)
        assert [secret for secret in SECRETS if secret in said] == [], path.name


@pytest.mark.parametrize("label", ["ECG Oakhollow", "ECG_Wrenna", "Oakhollow", "II (Wrenna)"])
def test_nor_is_a_leads_label(ecg, tmp_path, label):
    mv, known = ecg(2, 250)[0], label[:3].strip(" _").removeprefix("Oak")
    edfio.Edf([edfio.EdfSignal(mv, 250, label=label)]).write(tmp_path / "a.edf")
    wfdb.wrsamp("b", 250, ["mV"], [label], mv[:, None], fmt=["16"], write_dir=str(tmp_path))
    rows = np.c_[np.arange(len(mv)) / 250, mv]
    np.savetxt(tmp_path / "c.csv", rows, "%.3f", ",", header=f"time,{label}", comments="")
    for path in (tmp_path / name for name in ("a.edf", "b.hea", "c.csv")):
        assert beatforge.read(path).lead == beatforge.read(path, label).lead == (known or "0")
        assert [secret for secret in SECRETS if secret in all_that_is_said(path)] == []


def test_a_name_that_is_not_shown_still_chooses_its_column(ecg, tmp_path):
    mv = ecg(2, 250)[0]
    np.savetxt(tmp_path / "a.csv", np.c_[mv, -mv], "%.3f", ",", header="north,south", comments="")
    assert beatforge.read(tmp_path / "a.csv", fs=250).lead == "0"
    south = beatforge.read(tmp_path / "a.csv", "South", 250)
    assert (south.lead, south.signal.min()) == ("1", pytest.approx(-mv.max(), abs=1e-3))
