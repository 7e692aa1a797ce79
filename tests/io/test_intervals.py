import json

import numpy as np
import pandas as pd
import pytest

import beatforge
from beatforge.analysis.release import load_release
from beatforge.report.files import Part, analyze_file

RR_MS = np.rint(800 + 40 * np.sin(1.2 * np.arange(300)) + np.resize([0] * 28 + [-250, 250], 300))
STAMPS = pd.Timestamp("2030-01-05 08:00") + pd.to_timedelta(RR_MS.cumsum(), "ms")


def lines(pattern, *columns):
    return "".join(pattern.format(*row) + "\n" for row in zip(*columns, strict=True))


def analysed(path, **options):
    analyze_file(path, path.with_name("out"), load_release(), **options)
    summary = json.loads(path.with_name("out.summary.json").read_text())
    return pd.read_csv(path.with_name("out.beats.csv")), summary


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("RR\n" + lines("{:.0f}", RR_MS), 0),
        ("rr_s\n" + lines("{:.3f}", RR_MS / 1000), 0),
        ("Phone timestamp;RR-interval [ms]\n" + lines("{};{:.0f}", STAMPS, RR_MS), 0),
        ("time,HR,IBI\n" + lines("{},{:.0f},{}", RR_MS.cumsum(), 6e4 / RR_MS, RR_MS), 0),
        (lines("{:.0f}", RR_MS), 1),
        (lines("{:.3f}", RR_MS / 1000), 1),
    ],
    ids=["named", "seconds", "stamped", "beside a rate", "bare", "bare seconds"],
)
def test_a_list_of_intervals_is_analysed_and_never_read_as_a_signal(tmp_path, text, warnings):
    (path := tmp_path / "strap.txt").write_text(text)
    beats, summary = analysed(path)
    np.testing.assert_allclose(beats["rr_ms"][1:], RR_MS)
    assert (summary["lead"], len(summary["warnings"])) == (None, warnings)
    with pytest.raises(beatforge.InputError, match=r"strap.txt: .*list of RR intervals"):
        beatforge.read(path)


def test_a_part_of_the_list_keeps_its_times(tmp_path):
    (path := tmp_path / "strap.txt").write_text("RR\n" + lines("{:.0f}", RR_MS))
    beats, _ = analysed(path, part=Part(60, 120))
    times_s = RR_MS.cumsum() / 1000
    np.testing.assert_allclose(beats["time_s"], times_s[(times_s >= 60) & (times_s <= 120)])


@pytest.mark.parametrize("fs", [100, 128, 250, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_counts_of_an_adc_are_no_intervals(tmp_path, ecg, fs, seed):
    (path := tmp_path / "log.txt").write_text(lines("{:.0f}", 512 + 120 * ecg(20, fs, seed)[0]))
    with pytest.raises(beatforge.InputError, match="no sampling rate; give it with --fs"):
        analysed(path)
