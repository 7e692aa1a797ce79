import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beatforge
from beatforge.analysis.detection import as_finder
from beatforge.pipeline.data.simulator.mirror import simulate_noise
from beatforge.runners.heatmap import HeatmapDetector

FS = 360
RATES = [100, 130.2, 360, 512.508, 2000]


def assert_beats(found, beats, fs=FS, within_s=0.02):
    assert found.dtype == np.int64
    assert len(found) == len(beats)
    assert np.abs(found - beats).max() <= within_s * fs


@pytest.mark.parametrize("usual", ["N", "L", "R", "/"])
@pytest.mark.parametrize("fs", RATES)
def test_finds_every_beat_at_any_rate(ecg, fs, usual):
    signal, beats = ecg(60, fs, usual=usual)
    assert_beats(beatforge.detect(signal, fs), beats, fs, within_s=0.05)


@given(st.integers(-15, 15), st.sampled_from([-1, 1]), st.floats(-1e4, 1e4), st.integers(0, 9))
def test_gain_polarity_and_offset_change_nothing(ecg, exponent, sign, offset, seed):
    signal, _ = ecg(20, seed=seed)
    changed = sign * 10.0**exponent * (signal + offset)
    assert_beats(beatforge.detect(changed, FS), beatforge.detect(signal, FS), within_s=1 / FS)


@pytest.mark.parametrize(
    "convert",
    [
        list,
        lambda counts: counts.astype(np.int16),
        lambda counts: (counts + 30000).astype(np.uint16),
        lambda counts: counts.astype(np.float32),
        lambda counts: counts[:, None],
        lambda counts: pd.Series(counts, index=np.arange(len(counts)) + 7),
        lambda counts: pd.Series(counts, dtype="Int64"),
        np.ma.masked_invalid,
    ],
)
def test_any_container_gives_the_same_beats(ecg, convert):
    counts = np.rint(ecg()[0] * 10000)
    assert beatforge.detect(convert(counts), FS).tolist() == beatforge.detect(counts, FS).tolist()


@pytest.mark.parametrize("fill", [np.nan, 0, 5])
def test_a_gap_flat_line_or_saturation_costs_only_its_own_beats(ecg, fill):
    signal, beats = ecg(120)
    start, end = (beats[[30, 90]] + beats[[31, 91]]) // 2
    signal[start:end] = fill
    before = signal.copy()
    assert_beats(beatforge.detect(signal, FS), beats[(beats < start) | (beats > end)])
    np.testing.assert_array_equal(signal, before)


def test_one_missing_sample_on_a_peak_costs_no_beat(ecg):
    signal, beats = ecg()
    signal[beats[5]] = np.nan
    assert_beats(beatforge.detect(signal, FS), beats)


@pytest.mark.parametrize("value", [0, 3.3, np.nan])
def test_a_flat_signal_has_no_beats(value):
    with pytest.warns(UserWarning, match="no beats"):
        found = beatforge.detect(np.full(10 * FS, value), FS)
    assert found.dtype == np.int64
    assert not len(found)


@pytest.mark.filterwarnings("ignore:no beats")
def test_noise_alone_has_no_beats():
    rng = np.random.default_rng(0)
    assert not len(beatforge.detect(rng.normal(size=60 * FS), FS))
    assert not len(beatforge.detect(simulate_noise("ma", (1, 60 * FS), FS, rng), FS))


def test_beats_near_the_ends_of_a_short_strip_are_found(ecg):
    signal, beats = ecg()
    start, end = beats[2] - FS // 5, beats[5] + FS // 5
    assert_beats(beatforge.detect(signal[start:end], FS), beats[2:6] - start)


@pytest.mark.parametrize("bpm", [30, 60, 120, 180, 240])
def test_any_heart_rate(bpm):
    time_s = np.arange(40 * FS) / FS
    beats_s = np.arange(0.5, 39.7, 60 / bpm)
    lag_s, qt_s = time_s - beats_s[:, None], 0.28 * min(60 / bpm, 1.3) ** 0.5
    waves = [(0, 0.012, 1), (0.03, 0.012, -0.25), (qt_s, qt_s / 6, 0.3), (-qt_s / 2, 0.025, 0.1)]
    signal = sum(size * np.exp(-(((lag_s - at) / width) ** 2)) for at, width, size in waves).sum(0)
    assert_beats(beatforge.detect(signal, FS), beats_s * FS)


@pytest.mark.parametrize(
    ("signal", "fs", "cause"),
    [
        ([], FS, "empty"),
        (np.zeros(359), FS, "at least 1 s"),
        (np.zeros(999), 49, "too low"),
        (np.zeros(99999), 20001, "too high"),
        (np.zeros(999), None, "sampling rate"),
        (np.zeros(999), float("nan"), "sampling rate"),
        (np.r_[np.zeros(999), np.inf], FS, "infinite"),
        (np.r_[np.zeros(999), np.nan, -np.inf], FS, "infinite"),
        (np.zeros((999, 2)), FS, "one lead"),
        (np.zeros(999, complex), FS, "real numbers"),
        ("100.dat", FS, "real numbers"),
    ],
)
def test_bad_input_is_refused_with_its_cause(signal, fs, cause):
    with pytest.raises(beatforge.InputError, match=cause):
        beatforge.detect(signal, fs)


def test_detecting_needs_nothing_of_the_training_stack(sh):
    script = (
        "import sys, numpy, beatforge, beatforge.cli.main; beatforge.detect(numpy.zeros(999), 360);"
        "print({'torch', 'lightning', 'optuna', 'snakemake'} & set(sys.modules))"
    )
    assert sh(sys.executable, "-c", script).strip().endswith("set()")


@pytest.mark.parametrize(("frame", "kept"), [(190, False), (300, True), (3, True), (716, True)])
def test_a_doubtful_mark_stays_only_where_it_fills_a_gap(frame, kept):
    output = np.tile(np.float32([-9, 0]), (1, 720, 1))
    output[0, np.setdiff1d(np.arange(20, 700, 20), 300), 0] = 9
    output[0, frame, 0] = 0.2
    found = HeatmapDetector(lambda _: output, 0.3, 0.8)(np.sin(np.arange(2880)), 90)
    assert len(found) == 33 + kept


@pytest.mark.parametrize(
    ("size", "doubt", "kept"), [(1, -2, True), (0.2, -2, False), (-1, -2, False), (-1, 1, True)]
)
def test_a_doubtful_mark_gains_by_looking_like_the_sure_ones_and_never_loses(size, doubt, kept):
    frames, output = np.arange(20, 700, 20), np.tile(np.float32([-9, 0.5]), (1, 720, 1))
    output[0, frames, 0] = np.where(frames == 300, doubt, 9)
    lags = np.arange(2880) - (4 * frames[:, None] + 2)
    signal = np.where(frames == 300, size, 1) @ np.exp(-((lags / 3) ** 2))
    found = HeatmapDetector(lambda _: output, 0.3, 0.6)(signal, 90)
    assert len(found) == 33 + kept


@pytest.mark.parametrize(("strongest", "kept"), [(0.9, False), (0.99, True)])
def test_marks_between_two_silences_are_beats_only_if_one_is_sure(strongest, kept):
    times_s = np.r_[0:10, 18:21, 29:39]
    probabilities = np.r_[[0.999] * 10, 0.8, strongest, 0.8, [0.999] * 10]
    are_beats = HeatmapDetector(None, 0.3).are_beats(
        times_s * 90.0, np.log(probabilities / (1 - probabilities))
    )
    assert are_beats.tolist() == [True] * 10 + [kept] * 3 + [True] * 10


@pytest.mark.parametrize("seed", range(3))
def test_the_mark_stays_on_one_wave_where_r_and_s_take_turns_as_the_larger(seed):
    rng, time_s = np.random.default_rng(seed), np.arange(20 * FS) / FS
    lags_s = time_s - np.arange(0.5, 19.6, 0.8)[:, None]
    r_wave, s_wave, t_wave = (
        np.exp(-(((lags_s - at_s) / width_s) ** 2))
        for at_s, width_s in ((0, 0.014), (0.04, 0.014), (0.26, 0.06))
    )
    depths = rng.uniform(0.85, 1.15, (len(lags_s), 1))
    signal = (r_wave - depths * s_wave + 0.2 * t_wave).sum(axis=0)
    intervals = np.diff(beatforge.detect(signal + rng.normal(0, 0.01, len(time_s)), FS))
    assert intervals.tolist() == pytest.approx([0.8 * FS] * (len(lags_s) - 1), abs=2)


@pytest.mark.parametrize("fs", [250, 360, 1000])
@pytest.mark.parametrize("gain", [1e-9, -1e9])
def test_marks_that_slide_on_a_slow_wave_are_lined_up_and_steady_ones_stay(fs, gain):
    rng, time_s = np.random.default_rng(0), np.arange(20 * fs) / fs
    beats = np.rint(np.arange(0.5, 19.6, 0.8) * fs).astype(np.int64)
    lags_s = time_s - beats[:, None] / fs
    waves = ((1, 0, 0.02), (-1.3, 0.07, 0.04), (1.7, 0.16, 0.04))  # as in an MRI scanner
    signal = sum(size * np.exp(-(((lags_s - at) / width) ** 2)) for size, at, width in waves)
    signal = gain * (signal.sum(axis=0) + rng.normal(0, 0.01, len(time_s)))
    sliding = beats + rng.uniform(0.045, 0.07, len(beats)) * fs
    assert np.ptp(as_finder(lambda *_: sliding)(signal, fs) - beats) <= 0.004 * fs
    steady = beats + np.arange(len(beats)) % 2
    assert as_finder(lambda *_: steady)(signal, fs).tolist() == steady.tolist()
