"""The text exports of devices, rebuilt around simulated signals."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest

import beatforge

NOON = datetime(2024, 3, 1, 11, 59, 55)
MIDNIGHT = datetime(2024, 3, 1, 23, 59, 55)


def rows(pattern, *columns):
    return "".join(pattern.format(*cells) + "\n" for cells in zip(*columns, strict=False))


def counts(mv):
    return np.rint(512 + 200 * mv).astype(int)


def apple(mv, t):
    return (
        'Name,Test Person\nDate of Birth,"Jan 2, 1970"\nRecorded Date,2024-03-01 10:00:00 +0100\n'
        'Classification,Sinus Rhythm\nSymptoms,\nSoftware Version,1.90\nDevice,"Watch6,2"\n'
        "Sample Rate,512.508 hertz\n\n\nLead,Lead I\nUnit,µV\n\n" + rows("{:.3f}", 1000 * mv)
    )


def apple_german(mv, t):
    return (
        'Name,Test Person\nGeburtstag,"02.01.1970"\nSoftwareversion,1.90\nGerät,"Watch6,2"\n'
        "Messrate,512,508 Hertz\n\n\nAbleitung,Ableitung I\nEinheit,µV\n\n"
        + rows("{:g}", (1000 * mv).round(3)).replace(".", ",")
    )


def apple_swedish(mv, t):
    return (
        "Namn,Test Person\nProvfrekvens,512,508\xa0hertz\n\nAvledning,Avledning I\nEnhet,µV\n\n"
        + rows("{:,.3f}", 1000 * mv).translate(str.maketrans(",.-", "\xa0,\u2212"))
    )


def samsung(mv, t):
    head = (
        "\ufeffName,Test Person\nAverage heart rate,72\nSampling rate,500.000 Hz\n,\nUnit,mV\n,\n"
    )
    return head + rows("{:.6f}", mv) + ",\n"


def polar(mv, t):
    phone = [NOON + timedelta(seconds=s) for s in t[np.arange(len(t)) // 73 * 73]]
    stamps = 599616000000000000 + (t * 1e9).astype(int)
    head = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n"
    return head + rows("{:%Y-%m-%dT%H:%M:%S.%f};{};{:.6f};{:.0f}", phone, stamps, t * 1e3, mv * 1e3)


def opensignals(mv, t):
    device = {
        "sampling rate": 1000,
        "column": ["nSeq", "I1", "I2", "O1", "O2", "A1", "A2"],
        "label": ["A1", "A2"],
        "sensor": ["EDA", "ECG"],
    }
    head = f"# OpenSignals Text File Format\n# {json.dumps({'20:16': device})}\n# EndOfHeader\n"
    return head + rows(
        "{}\t0\t0\t0\t1\t{}\t{}\t", np.arange(len(t)) % 16, counts(t / 9), counts(mv)
    )


def biosppy(mv, t):
    head = (
        "# Simple Text Format\n# Sampling Rate (Hz):= 1000.00\n# Resolution:= 12\n# Labels:= ECG\n"
    )
    return head + rows("{:.1f}", counts(mv))


def physionet(mv, t):
    head = "'Elapsed time','V5','MLII'\n'hh:mm:ss.mmm','mV','mV'\n"
    return head + rows("'0:{:06.3f}',{:.3f},{:.3f}", t, -mv, mv)


def holter(mv, t):
    head = "sample_number,time_seconds,channel_1,channel_2,channel_3\n"
    return head + rows("{},{:.6f},{},{},{}", range(len(t)), t, counts(mv), counts(-mv), counts(-mv))


def arduino(name, scale, pattern="{:.0f}", start=0, jitter_s=0, burst=1):
    def write(mv, t):
        late = np.random.default_rng(0).uniform(0, jitter_s, len(t))
        stamps = (t[np.arange(len(t)) // burst * burst] + late + start) * scale
        return name + rows(pattern + ",{}", stamps, counts(mv))

    return write


def serial_monitor(mv, t):
    return rows("{:%H:%M:%S.%f} -> {}", [MIDNIGHT + timedelta(seconds=s) for s in t], counts(mv))


def dated(mv, t):
    times = [MIDNIGHT + timedelta(seconds=s) for s in t]
    return "when,volts\n" + rows("{:%Y-%m-%d %H:%M:%S.%f},{:.4f}", times, mv)


@pytest.mark.parametrize(
    ("write", "fs", "lead", "unit"),
    [
        (apple, 512.508, "Lead I", "uV"),
        (apple_german, 512.508, "Ableitung I", "uV"),
        (apple_swedish, 512.508, "Avledning I", "uV"),
        (samsung, 500, "0", "mV"),
        (polar, 130.13, "ecg", "uV"),
        (opensignals, 1000, "A2 ECG", ""),
        (biosppy, 1000, "ECG", ""),
        (physionet, 360, "MLII", "mV"),
        (holter, 200, "channel_1", ""),
        (arduino("Zeit,Wert\n", 1, "{:.3f}"), 360, "Wert", ""),
        (arduino("tiempo,valor\n", 1e3), 977, "valor", ""),
        (arduino("", 1e6, jitter_s=0.002), 250, "0", ""),
        (arduino("时间,电压\n", 1e3, start=1.7e9), 1000, "电压", ""),
        (arduino("t,v\n", 1, "{:.4f}", start=1.7e9, jitter_s=0.003), 200, "v", "V"),
        (arduino("millis,adc\n", 1e3), 1000, "adc", ""),
        (arduino("arrival,adc\n", 1e3, "{:.2f}", jitter_s=1e-4, burst=20), 250, "adc", ""),
        (serial_monitor, 125, "0", ""),
        (dated, 250, "volts", "V"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_devices_export_needs_no_flag(
    assert_reads, ecg, tmp_path, write, fs, lead, unit, encoding
):
    mv, _ = ecg(12, fs)
    (tmp_path / "ecg.csv").write_text(write(mv, np.arange(len(mv)) / fs), encoding)
    recording = assert_reads(tmp_path / "ecg.csv", mv, fs, rel=3e-4)
    assert (recording.lead, recording.unit) == (lead, unit)


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda mv, t: " ".join(map(str, counts(mv))), "no sampling rate"),
        (lambda mv, t: ", ".join(map(str, mv.round(3))), "no sampling rate"),
        (lambda mv, t: "Notch,50 Hz\nLow-pass,150 Hz\n" + rows("{}", mv), "no sampling rate"),
        (
            lambda mv, t: "'sample #','MLII'\n" + rows("{},{}", range(len(t)), counts(mv)),
            "no sampling rate",
        ),
        (arduino("time,value\n", 250), "samples or milliseconds"),
        (arduino("time_s,value\n", 1e3), "0.25 Hz"),
        (lambda mv, t: "# fs = 500\n" + arduino("ms,value\n", 1e3)(mv, t), "states 500 Hz"),
        (lambda mv, t: arduino("ms,value\n", 1e3)(mv, t % 7), "backwards"),
        (lambda mv, t: arduino("ms,value\n", 1e3)(mv, t + (t - 6).clip(0) / 3), "rate changes"),
    ],
)
def test_a_missing_or_doubtful_rate_is_asked_for(assert_reads, ecg, tmp_path, write, cause):
    mv, _ = ecg(12, 250)
    (tmp_path / "ecg.txt").write_text(write(mv, np.arange(len(mv)) / 250))
    with pytest.raises(beatforge.InputError, match=f"{cause}.*--fs"):
        beatforge.read(tmp_path / "ecg.txt")
    assert_reads(tmp_path / "ecg.txt", mv, 250, fs=250)


@pytest.mark.parametrize("write", [polar, holter, arduino("time,value\n", 1e3)])
def test_rows_that_were_lost_become_a_gap(assert_reads, ecg, tmp_path, write):
    mv, _ = ecg(30, 250)
    lines = write(mv, np.arange(len(mv)) / 250).splitlines(keepends=True)
    del lines[1001:5801]
    mv[1000:5800] = np.nan
    (tmp_path / "ecg.csv").write_text("".join(lines))
    assert_reads(tmp_path / "ecg.csv", mv, 250)


def test_stamps_that_are_only_late_make_no_gap(assert_reads, ecg, tmp_path):
    mv, _ = ecg(30, 250)
    t = np.arange(len(mv)) / 250
    t[2000:2050] = t[2050]
    (tmp_path / "ecg.csv").write_text(arduino("time,value\n", 1e3)(mv, t))
    assert_reads(tmp_path / "ecg.csv", mv, 250, rel=1e-3)


def test_a_name_and_birth_date_reach_no_output(sh, ecg, tmp_path):
    (tmp_path / "a.csv").write_text(apple(ecg(12, 512.508)[0], None))
    (tmp_path / "b.csv").write_text("Rate,250 Hz\nTest Person\n" + rows("{}", ecg(12, 250)[0]))
    printed = sh("beatforge", "analyze", "a.csv", "b.csv", "--out", "out", cwd=tmp_path).encode()
    outputs = [path.read_bytes() for path in (tmp_path / "out").iterdir()]
    assert len(outputs) == 2 * 4 + 1  # four files for each recording, and summary.csv
    assert not any(b"Person" in each or b"Jan 2" in each for each in [printed, *outputs])
