from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beatforge
from beatforge.analysis.delineation import find_waves
from beatforge.analysis.release import load_release
from beatforge.pipeline.data.simulator.heart import simulate
from beatforge.runners.labels import POINTS

FS = 360


def points_of(beats):
    return beats[list(POINTS)].to_numpy(float, na_value=np.nan)


def assert_whole_and_in_order(points, length):
    present = points[~np.isnan(points)]
    assert (np.diff(present) > 0).all()
    assert ((present >= 0) & (present < length)).all()
    for wave in np.split(np.isnan(points), [3, 5], axis=1):
        assert (wave.all(axis=1) == wave.any(axis=1)).all()


@pytest.mark.parametrize("fs", [100, 360, 512.508, 2000])
def test_the_boundaries_of_normal_beats_are_found(fs):
    heart = simulate(30, fs, np.random.default_rng(0))
    beats = beatforge.analyze(heart.signals[0], fs).beats
    assert_whole_and_in_order(points_of(beats), 30 * fs)
    for kind in ("p", "qrs", "t"):
        waves = [w for w in heart.waves if w.kind == kind and w.beat.symbol == "N"]
        for part, wanted_s in (
            ("on", [w.onset_s for w in waves]),
            ("off", [w.end_s for w in waves]),
        ):
            found_s = beats[f"{kind}_{part}"].dropna().to_numpy(float) / fs
            assert np.median(np.abs(found_s[:, None] - wanted_s).min(axis=0)) < 0.025


def test_the_intervals_follow_from_the_points(ecg):
    beat = (
        beatforge.analyze(ecg(fs=500)[0], 500)
        .beats.dropna(subset=["rr_ms", "pr_ms", "qt_ms"])
        .iloc[0]
    )
    assert beat.pr_ms == 2 * (beat.qrs_on - beat.p_on)
    assert beat.qrs_ms == 2 * (beat.qrs_off - beat.qrs_on)
    assert beat.qt_ms == 2 * (beat.t_off - beat.qrs_on)
    assert beat.qtc_ms == pytest.approx(beat.qt_ms / (beat.rr_ms / 1000) ** (1 / 3))


def test_fibrillation_has_no_p_waves_and_sinus_rhythm_has_them():
    heart = simulate(400, FS, np.random.default_rng(0))
    has_p = beatforge.analyze(heart.signals[0], FS).beats["p_on"].notna().to_numpy()
    fibrillating = np.array([beat.rhythm == "(AFIB" for beat in heart.beats])
    normal = np.array([beat.symbol == "N" for beat in heart.beats])
    assert has_p[fibrillating].mean() < 0.05
    assert has_p[normal & ~fibrillating].mean() > 0.95


@pytest.mark.parametrize(
    ("fs", "rr_s", "noise"),
    [(250, 1, 0.008), (250, 0.9, 0), (128, 1.1, 0.004), (360, 0.8, 0.005), (500, 1.2, 0.01)],
)
def test_a_regular_rhythm_with_a_flat_line_before_each_beat_has_no_p_waves(fs, rr_s, noise):
    lags_s = np.arange(0, 20, 1 / fs)[:, None] - np.arange(0.6, 19.5, rr_s)
    signal = np.random.default_rng(0).normal(0, noise, len(lags_s))
    for height, at_s, width_s in ((1, 0, 0.011), (-0.25, 0.03, 0.01), (0.3, 0.27, 0.045)):
        signal += height * np.exp(-0.5 * ((lags_s - at_s) / width_s) ** 2).sum(axis=1)
    beats = beatforge.analyze(signal, fs).beats
    assert beats["t_off"].notna().sum() == lags_s.shape[1]
    assert beats["p_on"].isna().all()


def test_a_doubtful_p_wave_is_dropped_only_before_an_unconducted_beat(ecg):
    signal, beats = ecg(20)
    shipped = load_release().runner("delineator")

    def doubtful(windows):
        logits = shipped.network(windows)
        logits[..., len(POINTS)] = 2  # a probability of 88%
        return logits

    mark, flags = replace(shipped, network=doubtful), np.arange(len(beats)) % 2 == 1
    usual, told = (
        ~np.isnan(mark.estimate(signal, FS, beats, each)[0][:, 0]) for each in (0 * flags, flags)
    )
    assert usual[flags].mean() > 0.7
    assert told.tolist() == (usual & ~flags).tolist()


def test_the_end_of_a_t_wave_is_in_doubt_where_its_probability_is_spread(ecg):
    signal, beats = ecg(20)
    shipped = load_release().runner("delineator")

    def unsure(windows):
        logits = shipped.network(windows)
        logits[:, ::2, :, POINTS.index("t_off")] /= 20
        return logits

    _, in_doubt = replace(shipped, network=unsure).estimate(signal, FS, beats, 0 * beats)
    assert in_doubt[::2].all()
    assert in_doubt[1::2].mean() < 0.2


def test_waves_cut_off_by_an_edge_are_missing(ecg):
    signal, beats = ecg()
    table = beatforge.analyze(signal[beats[1] - FS // 7 : beats[5] + FS // 5], FS).beats
    assert len(table) == 5
    assert table["qrs_on"].notna().all()
    assert table["p_on"].isna().tolist()[:2] == [True, False]
    assert table["t_off"].isna().tolist()[-2:] == [False, True]


@given(st.integers(-9, 9), st.sampled_from([-1, 1]), st.floats(-1e3, 1e3), st.integers(0, 9))
def test_gain_polarity_and_offset_move_no_wave(ecg, exponent, sign, offset, seed):
    signal, _ = ecg(10, seed=seed)
    changed = beatforge.analyze(sign * 10.0**exponent * (signal + offset), FS).beats
    np.testing.assert_allclose(
        points_of(changed), points_of(beatforge.analyze(signal, FS).beats), atol=2
    )


@given(st.lists(st.integers(0, 3599), min_size=1, max_size=40, unique=True), st.integers(0, 99))
def test_any_estimates_become_whole_waves_in_order(marks, seed):
    beats = np.unique(np.array(marks) // 20 * 20)
    lags = np.array([-70, -55, -40, -15, 15, 50, 80, 110])
    scattered = beats[:, None] + lags + np.random.default_rng(seed).normal(0, 25, (len(beats), 8))
    assert_whole_and_in_order(find_waves(lambda *_: scattered, np.zeros(3600), FS, beats), 3600)
