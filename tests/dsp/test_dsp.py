import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatforge.dsp.filters import moving_mean
from beatforge.dsp.peaks import centres_of_energy, local_maxima, median, snap_to_extremum, strongest
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import in_chunks


@pytest.mark.parametrize("width", [1, 2, 32])
def test_moving_mean_is_a_centred_average(width):
    signal = np.random.default_rng(0).normal(size=200)
    expected = signal[100 - width // 2 : 100 - width // 2 + width].mean()
    assert moving_mean(signal, width)[100] == pytest.approx(expected)


@pytest.mark.parametrize("fs", [100, 128, 360, 512.508, 2000])
def test_resampling_neither_delays_nor_drifts(fs):
    def wave(rate):
        return np.sin(2 * np.pi * 3 * np.arange(round(600 * rate)) / rate)

    resampled = resample(wave(fs) + 1e6, fs, 90)
    np.testing.assert_allclose(resampled[90:-90], wave(90)[90:-90], atol=0.02)


@given(st.integers(1, 70), st.integers(1, 70), st.sampled_from([0, 1]))
def test_the_median_is_numpys(height, width, axis):
    rows = np.random.default_rng(height).normal(size=(height, width)).astype(np.float32)
    np.testing.assert_array_equal(median(rows, axis), np.median(rows, axis), strict=True)


def test_the_centre_of_a_beat_does_not_round_by_its_place_among_the_others():
    signal = np.random.default_rng(0).normal(size=9000).astype(np.float32)
    beats = np.arange(40.0, 9000, 70)
    together = centres_of_energy(signal, beats)
    for first in range(40):
        for part in (slice(first, None), slice(first + 2)):
            np.testing.assert_array_equal(centres_of_energy(signal, beats[part]), together[part])


@given(st.integers(1, 300), st.integers(1, 40))
def test_chunks_leave_no_trace(length, size):
    signal = np.random.default_rng(length).normal(size=length)

    def smooth(chunk):
        return np.convolve(np.pad(chunk, 2), np.ones(5), "valid")

    np.testing.assert_allclose(in_chunks(smooth, signal, size, 2), smooth(signal))


def test_a_plateau_is_one_maximum():
    assert local_maxima(np.array([3.0, 0, 2, 2, 0, 0.5, 0, 4]), 1).tolist() == [0, 2, 7]


@given(st.lists(st.tuples(st.integers(0, 200), st.integers(0, 9)), min_size=1, max_size=40))
def test_kept_peaks_are_apart_and_include_a_strongest(peaks):
    positions, strengths = np.array(peaks).T
    kept = positions[strongest(positions, strengths, 10)]
    assert (np.diff(kept) >= 10).all()
    assert np.isin(positions[strengths == strengths.max()], kept).any()


def test_a_beaten_peak_does_not_remove_its_neighbour():
    assert strongest(np.array([0, 8, 16]), np.array([3, 2, 1]), 10).tolist() == [0, 2]


@pytest.mark.parametrize("sign", [1, -1])
def test_peaks_are_placed_between_samples(sign):
    signal = sign * np.exp(-(((np.arange(40) - 20.3) / 3) ** 2))
    assert snap_to_extremum(signal, np.array([19.0]), 2) == pytest.approx([20.3], abs=0.02)
