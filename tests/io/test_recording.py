import shutil

import numpy as np
import pytest
import wfdb

import beatforge


@pytest.fixture
def record(tmp_path):
    signals = np.c_[np.zeros(2000), np.linspace(-1, 1, 2000)]
    signals[5, 1] = np.nan
    wfdb.wrsamp(
        "r", 250, ["mV", "uV"], ["V5", "MLII"], signals, fmt=["212"] * 2, write_dir=str(tmp_path)
    )
    return tmp_path / "r"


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
        (lambda r: r.with_suffix(".hea").write_text("r 0 250 0\n"), None, "no signal"),
    ],
)
def test_a_bad_record_is_refused_with_its_cause(record, damage, lead, message):
    damage(record)
    with pytest.raises(beatforge.InputError, match=message):
        beatforge.read(record, lead)
