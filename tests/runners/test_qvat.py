import numpy as np
import pytest

from beatforge.runners.qvat import Qvat


@pytest.mark.parametrize("fs", [100, 360])
def test_qvat_finds_the_beats_and_none_in_a_pause(ecg, fs):
    signal, beats = ecg(fs=fs)
    start, end = beats[10] - fs // 10, beats[13] - fs // 4
    signal[start:end] = signal[start] + np.random.default_rng(0).normal(0, 0.01, end - start)
    assert Qvat(0.2)(signal, fs) == pytest.approx(np.delete(beats, [10, 11, 12]), abs=0.05 * fs)


def test_search_back_recovers_a_small_beat_that_the_threshold_hides():
    beats = np.arange(200, 7000, 160)
    heights = np.where(np.arange(len(beats)) == 20, 0.5, 1)
    signal = heights @ np.exp(-(((np.arange(7200) - beats[:, None]) / 4) ** 2))
    assert Qvat(0.4)(signal, 360) == pytest.approx(np.delete(beats, 20), abs=7)
    assert Qvat(0.4, search_back=True)(signal, 360) == pytest.approx(beats, abs=7)
