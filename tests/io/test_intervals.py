import json

import numpy as np
import pandas as pd
import pytest

import beatforge
from beatforge.analysis.release import load_release
from beatforge.io.outputs import Outputs
from beatforge.report.files import Part, analyze_file

RR_MS = np.rint(800 + 40 * np.sin(1.2 * np.arange(300)) + np.resize([0] * 28 + [-250, 250], 300))
STAMPS = pd.Timestamp("2030-01-05 08:00") + pd.to_timedelta(RR_MS.cumsum(), "ms")


HRM = "[Params]\nDate=20300105\nStartTime=8:00:00.0\nInterval={}\n\n[HRZones]\n900\n\n[HRData]\n"


def lines(pattern, *columns):
    return "".join(pattern.format(*row) + "\n" for row in zip(*columns, strict=True))


def analysed(path, **options):
    analyze_file(path, Outputs(path.with_name("out"), ""), load_release(), **options)
    summary = json.loads(path.with_name("out.summary.json").read_text())
    return pd.read_csv(path.with_name("out.beats.csv")), summary


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("RR\n" + lines("{:.0f}", RR_MS), 0),
        ("rr_s\n" + lines("{:.3f}", RR_MS / 1000), 0),
        ("Phone timestamp;RR-interval [ms]\n" + lines("{};{:.0f}", STAMPS, RR_MS), 0),
        ("time,HR,IBI\n" + lines("{},{:.0f},{}", RR_MS.cumsum(), 6e4 / RR_MS, RR_MS), 0),
        ("Average,RRData\n" + lines("{:.1f},{:.0f}", 6e4 / RR_MS, RR_MS), 0),
        (lines("{:.3f} {:.3f}", RR_MS.cumsum() / 1000, RR_MS / 1000), 0),
        ("1600000000.0, IBI\n" + lines("{:.3f},{:.3f}", RR_MS.cumsum() / 1000, RR_MS / 1000), 0),
        (HRM.format(238) + lines("{:.0f}", RR_MS), 0),
        (lines("{:.0f}", RR_MS), 1),
        (lines("{:.3f}", RR_MS / 1000), 1),
    ],
    ids=["named", "s", "stamped", "rate", "unknown", "sums", "Empatica", "Polar", "bare", "bare s"],
)
def test_a_list_of_intervals_is_analysed_and_never_read_as_a_signal(tmp_path, text, warnings):
    (path := tmp_path / "strap.txt").write_text(text)
    beats, summary = analysed(path)
    np.testing.assert_allclose(beats["rr_ms"][1:], RR_MS)
    assert (summary["lead"], len(summary["warnings"])) == (None, warnings)
    with pytest.raises(beatforge.InputError, match=r"strap.txt: .*list of RR intervals"):
        beatforge.read(path)


def test_a_polar_file_of_heart_rates_is_refused(tmp_path):
    (path := tmp_path / "run.hrm").write_text(HRM.format(5) + lines("{:.0f}", 6e4 / RR_MS))
    with pytest.raises(beatforge.InputError, match="heart rates"):
        analysed(path)


def test_an_array_with_sighs_and_a_missed_beat_is_a_list(tmp_path):
    sigh = np.r_[np.zeros(80), -120 * np.sin(np.linspace(0, 2 * np.pi, 12))]
    rr_ms = 850 + np.tile(sigh, 4) + np.random.default_rng(0).normal(0, 6, 368)
    np.save(tmp_path / "rr.npy", rr_ms * (1 + (np.arange(368) == 30)))
    hrv = analysed(tmp_path / "rr.npy")[1]["hrv"]
    assert hrv["rmssd_ms"] == pytest.approx(np.sqrt(np.mean(np.diff(rr_ms) ** 2)), abs=3)


@pytest.mark.parametrize("lost", [4, 5000])
@pytest.mark.parametrize(
    "stamp",
    [
        lambda ms: 1_700_000_000_000 + ms,
        lambda ms: np.ceil(ms / 1000),
        lambda ms: pd.Timestamp("2030-01-05 23:58") + pd.to_timedelta(ms, "ms"),
    ],
    ids=["epoch", "whole seconds", "clock"],
)
def test_stamps_show_a_dropout_and_it_is_no_pause(tmp_path, stamp, lost):
    times_ms = RR_MS.cumsum() + 800 * lost * (np.arange(300) >= 100)
    (path := tmp_path / "strap.csv").write_text(
        "time,RR\n" + lines("{},{}", stamp(times_ms), RR_MS)
    )
    beats, summary = analysed(path)
    (gap,) = summary["unusable"]
    assert gap["end_s"] - gap["start_s"] == pytest.approx(0.8 * lost, abs=1)
    np.testing.assert_allclose(beats["rr_ms"].dropna(), RR_MS)
    assert (summary["pauses"], np.flatnonzero(beats["rr_ms"].isna()).tolist()) == (0, [0, 101])


def test_a_part_of_the_list_keeps_its_times(tmp_path):
    (path := tmp_path / "strap.txt").write_text("RR\n" + lines("{:.0f}", RR_MS))
    beats, _ = analysed(path, part=Part("60", "2:00"))
    times_s = RR_MS.cumsum() / 1000
    np.testing.assert_allclose(beats["time_s"], times_s[(times_s >= 60) & (times_s <= 120)])


@pytest.mark.parametrize("fs", [100, 128, 250, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_counts_of_an_adc_are_no_intervals(tmp_path, ecg, fs, seed):
    (path := tmp_path / "log.txt").write_text(lines("{:.0f}", 512 + 120 * ecg(20, fs, seed)[0]))
    with pytest.raises(beatforge.InputError, match="no sampling rate; give it with --fs"):
        analysed(path)
