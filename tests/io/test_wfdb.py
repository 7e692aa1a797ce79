import shutil

import numpy as np
import pytest
import wfdb
from scipy.io import savemat

import beatforge
from beatforge.io.formats import wfdb_record


@pytest.fixture
def record(tmp_path):
    signals = np.c_[np.zeros(2000), np.linspace(-1, 1, 2000)]
    signals[5, 1] = np.nan
    wfdb.wrsamp(
        "r", 250, ["mV", "uV"], ["V5", "MLII"], signals, fmt=["212"] * 2, write_dir=str(tmp_path)
    )
    return tmp_path / "r"


def edit(record, old, new):
    header = record.with_suffix(".hea")
    header.write_text(header.read_text().replace(old, new))


@pytest.mark.parametrize("suffix", ["", ".hea", ".dat"])
def test_reads_mlii_by_name_with_gaps_as_nan(record, suffix):
    recording = beatforge.read(f"{record}{suffix}")
    assert (recording.fs, recording.lead, recording.unit) == (250, "MLII", "uV")
    assert recording.signal[[0, -1]] == pytest.approx([-1, 1], abs=0.01)
    assert np.flatnonzero(np.isnan(recording.signal)).tolist() == [5]


@pytest.mark.parametrize("lead", ["V5", "v5", 0, "0"])
def test_a_lead_is_chosen_by_name_or_index(record, lead):
    assert beatforge.read(record, lead).lead == "V5"


def test_a_given_rate_replaces_the_files(record):
    assert beatforge.read(record, fs=128.5).fs == 128.5


def test_reads_a_multi_segment_record(record):
    record.with_name("m.hea").write_text("m/2 2 250 4000\nr 2000\nr 2000\n")
    recording = beatforge.read(record.with_name("m"))
    assert (recording.lead, len(recording.signal)) == ("MLII", 4000)


def test_channels_that_are_no_ecg_are_passed_over(record):
    edit(record, "V5", "PLETH")
    edit(record, "MLII", "aVR")
    assert beatforge.read(record).lead == "aVR"


def test_reading_in_blocks_leaves_no_trace(record, monkeypatch):
    monkeypatch.setattr(wfdb_record, "BLOCK", 666)
    whole = wfdb.rdrecord(str(record)).p_signal[:, 1]
    np.testing.assert_array_equal(beatforge.read(record).signal, whole)


def test_reads_a_mat_file_by_its_header(tmp_path):
    savemat(tmp_path / "r.mat", {"val": np.arange(999, dtype=np.int16)[None]}, format="4")
    (tmp_path / "r.hea").write_text("r 1 300 999\nr.mat 16+24 1000/mV 16 0 0 0 0 ECG\n")
    recording = beatforge.read(tmp_path / "r.mat")
    assert (recording.fs, recording.signal[-1]) == (300, 0.998)


def test_a_lead_with_several_samples_in_a_frame_keeps_them_all(tmp_path):
    np.arange(2000, dtype="<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text("r 1 62.5 500\nr.dat 16x4 1/mV 16 0 0 0 0 II\n")
    recording = beatforge.read(tmp_path / "r")
    assert (recording.fs, recording.signal.tolist()) == (250, list(range(2000)))


def test_reads_a_renamed_header(record):
    shutil.copy(f"{record}.hea", record.with_name("my record.v2.hea"))
    assert len(beatforge.read(record.with_name("my record.v2")).signal) == 2000


@pytest.mark.parametrize(
    ("damage", "lead", "message"),
    [
        (lambda r: None, "II", "choose from V5, MLII"),
        (lambda r: None, 2, "no lead 2"),
        (lambda r: r.with_suffix(".hea").unlink(), None, "there is no .*r.hea"),
        (lambda r: r.with_suffix(".dat").unlink(), None, "cannot read .*r.dat"),
        (lambda r: r.with_suffix(".dat").write_bytes(bytes(3000)), None, "truncated"),
        (lambda r: r.with_suffix(".hea").write_text(""), None, "not a WFDB record"),
        (lambda r: edit(r, "250 2000", "250 999999999999"), None, "14 days"),
        (lambda r: edit(r, "250 2000", "250 200000000"), None, "truncated"),
        (lambda r: edit(r, "V5", "ABP") or edit(r, "MLII", "RESP"), None, "--lead from ABP"),
        (lambda r: r.with_suffix(".hea").write_text("r 0 250 0\n"), None, "no signal"),
    ],
)
def test_a_bad_record_is_refused_with_its_cause(record, damage, lead, message):
    damage(record)
    with pytest.raises(beatforge.InputError, match=message):
        beatforge.read(record, lead)


def test_a_header_in_utf_16_is_read(record):
    wanted, header = beatforge.read(record, "all"), record.with_suffix(".hea")
    header.write_text(header.read_text(), "utf-16")
    again = beatforge.read(record, "all")
    assert again.leads == ("V5", "MLII")
    np.testing.assert_array_equal(again.signal, wanted.signal)


def test_a_length_of_0_means_that_it_is_not_stated(assert_reads, ecg, tmp_path):
    signal = ecg(10, 250)[0]
    (200 * signal).astype("<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text("# a note\nr 1 250 0\nr.dat 16 200/mV 16 0 0 0 0 ECG\n")
    assert_reads(tmp_path / "r", signal, 250)


@pytest.mark.parametrize("hz", [0, 0.3, 50, 60])
def test_a_lead_that_is_off_gives_way_to_a_good_one(ecg, tmp_path, hz):
    signal, hiss = ecg(30, 250)[0], np.random.default_rng(0).normal(0, 0.02, 7500)
    off = hiss + np.sin(2 * np.pi * hz * np.arange(7500) / 250)
    for first, wanted in ((off, "V5"), (signal + 3 * hiss, "MLII")):
        fields = {"p_signal": np.c_[first, signal], "fmt": ["16"] * 2, "write_dir": str(tmp_path)}
        wfdb.wrsamp("r", 250, ["mV"] * 2, ["MLII", "V5"], **fields)
        assert beatforge.read(tmp_path / "r").lead == wanted
