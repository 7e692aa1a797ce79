import numpy as np
import pytest

import beatforge

FS = 360


def noise(length, seed=1):
    return np.random.default_rng(seed).normal(0, 0.5, length)


@pytest.mark.parametrize(
    ("fill", "reason"),
    [
        (lambda length: np.nan, "missing"),
        (lambda length: 5, "saturated"),
        (noise, "noise"),
    ],
)
def test_an_unusable_stretch_is_listed_and_enters_no_statistic(ecg, fill, reason):
    signal, beats = ecg(120)
    start, end = (beats[[30, 90]] + beats[[31, 91]]) // 2
    signal[start:end] = fill(end - start)
    result = beatforge.analyze(signal, FS)
    (stretch,) = result.summary["unusable"]
    assert stretch["reason"] == reason
    assert [stretch["start_s"], stretch["end_s"]] == pytest.approx([start / FS, end / FS], abs=0.5)
    outside = np.delete(beats, range(31, 91))
    np.testing.assert_allclose(result.beats["sample"], outside, atol=8)
    assert result.beats.index[result.beats["rr_ms"].isna()].tolist() == [0, 31]
    rr_s = np.delete(np.diff(outside), 30).mean() / FS
    assert result.summary["heart_rate_bpm"] == pytest.approx(60 / rr_s, abs=0.1)
    assert not result.summary["pauses"]


def test_noise_between_beats_is_seldom_given_beats_of_its_own(ecg):
    """Marks at its edges are judged beside sure beats, so a few draws keep some for seconds."""
    signal, beats = ecg(120)
    start, end = (beats[[30, 90]] + beats[[31, 91]]) // 2
    strays = []
    for seed in range(24):
        signal[start:end] = noise(end - start, seed)
        strays.append(beatforge.analyze(signal, FS).beats["sample"].between(start, end).sum())
    assert np.count_nonzero(strays) <= 5
    assert sum(strays) <= 24


def test_one_missing_sample_is_listed_and_costs_no_interval(ecg):
    signal, beats = ecg()
    signal[beats[5] + FS // 2] = np.nan
    result = beatforge.analyze(signal, FS)
    assert len(result.beats) == len(beats)
    assert result.beats["rr_ms"].isna().sum() == 1
    assert [each["reason"] for each in result.summary["unusable"]] == ["missing"]


def test_a_true_pause_is_an_event_and_not_unusable(ecg):
    signal, beats = ecg()
    start, end = beats[10] - FS // 4, beats[14] - FS // 4
    signal[start:end] = np.linspace(signal[start], signal[end], end - start)
    summary = beatforge.analyze(signal + noise(len(signal)) / 100, FS).summary
    assert (summary["pauses"], summary["unusable"]) == (1, [])


@pytest.mark.parametrize("signal", [noise(60 * FS), np.full(FS, np.nan)])
def test_without_an_ecg_there_is_a_warning_and_nothing_is_usable(signal):
    with pytest.warns(UserWarning, match="no beats"):
        result = beatforge.analyze(signal, FS)
    assert result.beats.empty
    assert result.summary["usable_s"] == 0


def test_a_flat_recording_is_asystole_or_no_ecg():
    with pytest.warns(UserWarning, match="no beats.*loose"):
        summary = beatforge.analyze(np.zeros(60 * FS), FS).summary
    assert [each["kind"] for each in summary["events"]] == ["pause", "asystole"]


def test_a_large_transient_at_the_start_hides_no_later_beat(ecg):
    signal, beats = ecg(30, 130)
    found = beatforge.analyze(signal + 20 * np.exp(-np.arange(len(signal)) / 40), 130).beats
    np.testing.assert_allclose(found["sample"][found["time_s"] > 1], beats[beats > 130], atol=3)
