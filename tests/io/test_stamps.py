"""Rows that are lost, out of order or far apart, as their times show."""

import numpy as np
import pandas as pd
import pytest

import beatforge

FS, PACKET = 130, 73


def table(path, stamps, signal, header="timestamp,ecg"):
    rows = (f"{stamp},{value:.3f}\n" for stamp, value in zip(stamps, signal, strict=True))
    path.write_text(header + "\n" + "".join(rows))
    return path


@pytest.mark.parametrize("shared", [True, False], ids=["a stamp a packet", "a stamp a sample"])
@pytest.mark.parametrize("lost", [[], [9], [5, 20, 21, 40]])
def test_packets_may_be_lost_or_swapped(assert_reads, ecg, tmp_path, shared, lost):
    signal, places = ecg(30, FS)[0][: 50 * PACKET], np.arange(50 * PACKET).reshape(50, PACKET)
    order = np.delete(np.r_[:12, 13, 12, 14:30, 32, 30, 31, 33:50], lost)
    rows = places[order].ravel()
    stamps_ms = np.rint((rows // PACKET * PACKET if shared else rows) * 1000 / FS).astype(int)
    path = table(tmp_path / "a.csv", 1_700_000_000_000 + stamps_ms, signal[rows])
    signal[places[lost]] = np.nan
    assert_reads(path, signal, FS, rel=0.002)
    assert_reads(path, signal, FS, fs=FS)


@pytest.mark.parametrize("note", ["", "Sampling rate: 250 Hz\n"])
def test_a_table_that_is_newest_first_is_turned(assert_reads, ecg, tmp_path, note):
    signal = ecg(10, 250)[0]
    path = table(tmp_path / "a.csv", np.arange(2500)[::-1] / 250, signal[::-1], note + "time,ecg")
    assert_reads(path, signal, 250)


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("options", [{}, {"fs": 250}])
def test_a_clock_that_jumps_by_days_is_refused(ecg, tmp_path, dated, options):
    times_s = np.arange(2500) / 250 + 864_000 * (np.arange(2500) >= 1000)
    stamps = pd.Timestamp("2030-01-05 08:00") + pd.to_timedelta(times_s, "s") if dated else times_s
    with pytest.raises(beatforge.InputError, match=r"jumps by 240\.0 hours after 1,000 samples"):
        beatforge.read(table(tmp_path / "a.csv", stamps, ecg(10, 250)[0]), **options)


def test_full_width_digits_and_a_row_of_dashes(assert_reads, ecg, tmp_path):
    signal = ecg(10, 250)[0]
    path = table(tmp_path / "a.csv", np.arange(2500) / 250, signal, "time,ecg")
    rows = path.read_text().splitlines()
    rows[800] = rows[800].translate({code: code + 0xFEE0 for code in b"0123456789.-"})
    signal[1200] = np.nan
    rows[1201] = "-,-"  # a lost sample, where the other two are rules
    path.write_text("\n".join([rows[0], "-,-", *rows[1:300], "-,-", *rows[300:]]), "utf-8")
    assert_reads(path, signal, 250)
