"""The exports of laboratory systems, rebuilt around simulated signals."""

import gzip
import json
from datetime import UTC, datetime, timedelta

import h5py
import numpy as np
import pytest
from scipy.io import savemat

import beatforge

FS = 200
START = datetime(2024, 3, 5, 10, 30)


@pytest.fixture
def mv(ecg):
    return ecg(8, FS)[0]


def rows(pattern, *columns):
    return "".join(pattern.format(*cells) + "\n" for cells in zip(*columns, strict=True))


def breath(t):
    return np.sin(1.5 * t)


def biopac(mv, t, timed=True):
    head = "a.acq\n5 msec/sample\n2 channels\nRSP100C\nVolts\nECG (.05 - 150 Hz)\nmV\n"
    if timed:
        head += f"min\tCH1\tCH2\t\n\t{len(t)}\t{len(t)}\t\n"
        return head + rows("{:g}\t{:.4f}\t{:.4f}\t", t / 60, breath(t), mv)
    return head + f"CH1\tCH2\t\n{len(t)}\t{len(t)}\t\n" + rows("{:.4f}\t{:.4f}\t", breath(t), mv)


def labchart(mv, t, interval="0.005 s"):
    head = (
        f"Interval=\t{interval}\nExcelDateTime=\t4.5356e+004\t05/03/2024 10:30:00.000000\n"
        "TimeFormat=\tStartOfBlock\nChannelTitle=\tEMG\tECG\nRange=\t10.000 V\t2.000 mV\n"
    )
    return head + rows("{:g}\t{:.4f}\t{:.4f}", t, np.diff(mv, prepend=0), mv)


def shimmer(mv, t):
    names = "S1_Timestamp_Unix_CAL\tS1_Accel_LN_X_CAL\tS1_ECG_EMG_Status1_CAL\tS1_ECG_LA-RA_CAL"
    head = f'"sep=\t"\n{names}\t\nms\tm/(s^2)\tno_units\tmV\t\n'
    return head + rows("{:.1f}\t{:.3f}\t128\t{:.4f}\t", 1.7e12 + 1000 * t, breath(t), mv)


def stamps(t):
    return [START + timedelta(seconds=each) for each in t]


def openbci(mv, t):
    head = "%Sample Rate = 200 Hz\nSample Index, EXG Channel 0, Accel Channel 0, Timestamp\n"
    pattern = "{:.1f}, {:.1f}, 0.0, {:%Y-%m-%d %H:%M:%S.%f}"
    return head + rows(pattern, np.arange(len(t)) % 256, 9000 + 1000 * mv, stamps(t))


def longer_first_row(mv, t):
    return "time,ecg,hr,rr\n" + rows("{:.3f},{:.4f}", t, mv).replace("\n", ",70,857\n", 1)


@pytest.mark.parametrize(
    ("write", "lead", "unit"),
    [
        (biopac, "ECG (.05 - 150 Hz)", "mV"),
        (lambda mv, t: biopac(mv, t, timed=False), "ECG (.05 - 150 Hz)", "mV"),
        (labchart, "ECG", "mV"),
        (lambda mv, t: labchart(mv, t, "5 ms").replace(".", ","), "ECG", "mV"),
        (shimmer, "S1_ECG_LA-RA_CAL", "mV"),
        (openbci, "EXG Channel 0", ""),
        (longer_first_row, "ecg", ""),
    ],
)
def test_a_text_export_needs_no_flag(assert_reads, mv, tmp_path, write, lead, unit):
    (tmp_path / "a.txt").write_text(write(mv, np.arange(len(mv)) / FS))
    recording = assert_reads(tmp_path / "a.txt", mv, FS)
    assert (recording.lead, recording.unit) == (lead, unit)


def test_labcharts_blocks_are_joined_across_a_gap_unless_they_differ(assert_reads, mv, tmp_path):
    block = labchart(mv, t := np.arange(len(mv)) / FS)
    (tmp_path / "a.txt").write_text(block + "\n" + block)
    assert_reads(tmp_path / "a.txt", np.r_[mv, [np.nan] * FS, mv], FS)
    (tmp_path / "a.txt").write_text(block + labchart(mv, t / 2, "0.0025 s"))
    with pytest.raises(beatforge.InputError, match="blocks differ"):
        beatforge.read(tmp_path / "a.txt")


@pytest.mark.parametrize("separator", [",", ", ", " ", ";", "\t"])
@pytest.mark.parametrize(
    ("pattern", "start"),
    [
        ("%d %b %Y %H:%M:%S.%f", START),
        ("%B %d, %Y %I:%M:%S.%f %p", START),
        ("%a %d %b %Y %H:%M:%S.%f", START),
        ("%Y-%m-%d %H:%M:%S.%f+00:00", START.replace(tzinfo=UTC)),
        ("%Y-%m-%d %H:%M:%S.%f +0000", START.replace(tzinfo=UTC)),
        ("%Y-%m-%d %H:%M:%S.%f UTC", START.replace(tzinfo=UTC)),
        ("%d/%m/%Y %H:%M:%S.%f", None),  # the fifth of March, or the third of May
    ],
)
def test_a_stamp_is_one_cell(assert_reads, mv, tmp_path, separator, pattern, start):
    body = rows(f"{{:{pattern}}}{separator}{{:.4f}}", stamps(np.arange(len(mv)) / FS), mv)
    (tmp_path / "a.csv").write_text(f"Timestamp{separator}ECG\n{body}")
    recording = assert_reads(tmp_path / "a.csv", mv, FS)
    assert (recording.lead, recording.start) == ("ECG", start)


def test_the_start_of_summer_time_is_no_gap(assert_reads, mv, tmp_path):
    t = np.arange(len(mv)) / FS
    times = [f"10:30:{s:06.3f}+01:00" if s < 4 else f"11:30:{s:06.3f}+02:00" for s in t]
    (tmp_path / "a.csv").write_text("time,ecg\n" + rows("2024-03-31 {},{:.4f}", times, mv))
    assert_reads(tmp_path / "a.csv", mv, FS)


@pytest.mark.parametrize(
    "name",
    ["ECG (.05 - 150 Hz)", "ECG 0.5-40Hz", "EKG DC to 250 Hz", "ECG [LP 100 Hz]", "ECG (150 Hz)"],
)
def test_a_filters_band_is_not_the_rate(assert_reads, mv, tmp_path, name):
    (tmp_path / "a.csv").write_text(f"{name}\n" + rows("{:.4f}", mv))
    with pytest.raises(beatforge.InputError, match="no sampling rate"):
        beatforge.read(tmp_path / "a.csv")
    body = rows("{:.3f},{:.4f}", np.arange(len(mv)) / FS, mv)
    (tmp_path / "a.csv").write_text(f"time (s),{name}\n{body}")
    assert_reads(tmp_path / "a.csv", mv, FS)


def test_bids_takes_its_rate_and_names_from_beside_it(assert_reads, mv, tmp_path):
    path, fields = tmp_path / "sub-1_physio.tsv.gz", {"Columns": ["respiratory", "cardiac"]}
    path.write_bytes(gzip.compress(rows("{:.4f}\t{:.4f}", -mv, mv).encode()))
    (tmp_path / "sub-1_physio.json").write_text(json.dumps(fields | {"SamplingFrequency": FS}))
    assert assert_reads(path, mv, FS).lead == "cardiac"


def test_matlab_exports_give_their_rate_and_names(assert_reads, mv, tmp_path):
    fields = {"labels": ["RSP100C", "ECG100C"], "units": ["Volts", "mV"], "isi_units": "ms"}
    savemat(tmp_path / "a.mat", {"data": np.c_[-mv, mv], "isi": 5, **fields})
    recording = assert_reads(tmp_path / "a.mat", mv, FS)
    assert (recording.lead, recording.unit) == ("ECG100C", "mV")

    ends = np.cumsum([800, len(mv), 800, len(mv)]).reshape(2, 2).T  # a row for each channel
    fields = {"titles": ["Resp", "ECG"], "samplerate": [[100, 100], [FS, FS]], "dataend": ends}
    starts = ends - [[799], [len(mv) - 1]]
    savemat(
        tmp_path / "b.mat", {"data": np.tile(np.r_[mv[:800], mv], 2), "datastart": starts, **fields}
    )
    assert assert_reads(tmp_path / "b.mat", np.r_[mv, [np.nan] * FS, mv], FS).lead == "ECG"


def test_matlab_73_is_read_unless_it_points_to_another_file(assert_reads, mv, tmp_path):
    path = tmp_path / "a.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in (("ecg", mv[None]), ("fs", [[float(FS)]])):
            file.create_dataset(name, data=values).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert assert_reads(path, mv, FS).lead == "ecg"
    with h5py.File(path, "a") as file:
        file["more"] = h5py.ExternalLink("other.h5", "/")
    with pytest.raises(beatforge.InputError, match="other files"):
        beatforge.read(path)


def test_bids_gives_each_columns_unit(ecg, tmp_path):
    np.savetxt(tmp_path / "a.tsv", np.c_[ecg(10, 250)[0], np.zeros(2500)], "%.3f", "\t")
    fields = '"SamplingFrequency": 250, "Columns": ["cardiac", "trigger"]'
    (tmp_path / "a.json").write_text(f'{{{fields}, "cardiac": {{"Units": "uV"}}}}')
    recording = beatforge.read(tmp_path / "a.tsv")
    assert (recording.lead, recording.unit) == ("cardiac", "uV")
