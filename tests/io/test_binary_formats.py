"""EDF, BDF, NumPy, MATLAB and Excel files."""

from datetime import date, datetime, time

import edfio
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import beatforge

FS = 250


@pytest.fixture
def mv(ecg):
    return ecg(10, FS)[0]


def write_edf(path, mv, label):
    file, signal = (
        (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    )
    brain = signal(np.sin(np.arange(1000)), 100, label="C3-A2")
    heart = signal(1000 * mv, FS, label=label, physical_dimension="uV")
    eyes = signal(np.sin(np.arange(500)), 50, label="EEG Fpz-Cz")
    notes = [edfio.EdfAnnotation(1, None, "lights off")]
    file([brain, eyes, heart], data_record_duration=0.2, annotations=notes).write(path)
    return path


@pytest.mark.parametrize("name", ["night.edf", "night.bdf", "NIGHT.REC"])
@pytest.mark.parametrize("label", ["ECG", "EKG I", "ecg2"])
def test_the_ecg_is_found_among_channels_at_other_rates(assert_reads, mv, tmp_path, name, label):
    recording = assert_reads(write_edf(tmp_path / name, mv, label), mv, FS)
    assert (recording.lead, recording.unit) == (label, "uV")


@pytest.mark.parametrize(
    ("label", "damage", "cause"),
    [
        ("C4-A1", lambda content: content, "--lead from C3-A2"),
        ("ECG", lambda content: content[:-999], "truncated"),
        ("ECG", lambda content: content[:300], "truncated"),
        ("ECG", lambda content: content[:236] + b"99999999" + content[244:], "of its 99,999,999"),
        ("ECG", lambda content: content[:252] + b"9999" + content[256:], "channels are too many"),
    ],
)
def test_a_bad_edf_file_is_refused(mv, tmp_path, label, damage, cause):
    path = write_edf(tmp_path / "night.edf", mv, label)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(beatforge.InputError, match=cause):
        beatforge.read(path)


def write_xlsx(path, rows):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet()
    for row in [["My ECG"], [], *rows]:
        sheet.append(list(row))
    book.save(path)


@pytest.mark.parametrize("turn", [np.array, np.transpose])
@pytest.mark.parametrize(
    ("name", "write"),
    [("a.npy", np.save), ("a.mat", lambda p, x: savemat(p, {"val": x})), ("a.xlsx", write_xlsx)],
)
def test_an_array_is_read_in_either_orientation(assert_reads, mv, tmp_path, turn, name, write):
    write(tmp_path / name, turn([np.arange(len(mv)) / FS, mv]))
    assert_reads(tmp_path / name, mv, FS)
    write(tmp_path / name, turn([mv, -mv]))
    assert_reads(tmp_path / name, -mv, FS, fs=FS, lead=1)
    with pytest.raises(beatforge.InputError, match="--fs"):
        beatforge.read(tmp_path / name)


def test_named_variables_give_the_lead_and_the_rate(assert_reads, mv, tmp_path):
    savemat(tmp_path / "a.mat", {"data": {"resp": -mv, "ecg": mv, "Fs": FS, "who": "nobody"}})
    np.savez(tmp_path / "a.npz", sampling_rate=FS, ecg=mv)
    for name in ("a.mat", "a.npz"):
        assert assert_reads(tmp_path / name, mv, FS).lead == "ecg"


def test_pickles_and_false_sizes_are_refused(mv, tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}] * 99, object))
    np.save(tmp_path / "b.npy", mv)
    claim = (tmp_path / "b.npy").read_bytes().replace(b"(2500,), }        ", b"(999999999999,), }")
    (tmp_path / "b.npy").write_bytes(claim)
    for name in ("a.npy", "b.npy"):
        with pytest.raises(beatforge.InputError, match="damaged"):
            beatforge.read(tmp_path / name, fs=FS)


def test_the_gaps_of_a_discontinuous_edf_file_are_missing_samples(assert_reads, mv, tmp_path):
    signal, path = edfio.EdfSignal(mv, FS, label="ECG"), tmp_path / "a.edf"
    began = {"recording": edfio.Recording(startdate=date(2024, 3, 5)), "starttime": time(22)}
    edfio.Edf([signal], annotations=[], **began).write(path)
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    path.write_bytes(content.replace(b"+9\x14\x14\0", b"+12\x14\x14"))
    recording = assert_reads(path, np.insert(mv, 9 * FS, [np.nan] * 3 * FS), FS)
    assert recording.start == datetime(2024, 3, 5, 22)
