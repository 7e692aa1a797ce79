"""What must not change the table of beats."""

import numpy as np
import pandas as pd
import pytest
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

import beatforge
from beatforge.dsp import resampling
from beatforge.runners import heatmap, series, waves

FS = 360


@pytest.fixture(scope="module")
def whole(ecg):
    signal, _ = ecg(600)
    return signal, beatforge.analyze(signal, FS).beats


@settings(max_examples=8)
@given(st.integers(40, 900), st.integers(20, 400), st.integers(999, 99999), st.sampled_from("12"))
def test_where_chunks_are_cut_and_how_many_threads_run(whole, blocks, beats, samples, threads):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OMP_NUM_THREADS", threads)
        patch.setattr(heatmap, "CHUNK", blocks * heatmap.BLOCK)
        patch.setattr(series, "CHUNK", beats)
        patch.setattr(waves, "CHUNK", beats)
        patch.setattr(resampling, "BLOCK", samples)
        pd.testing.assert_frame_equal(beatforge.analyze(whole[0], FS).beats, whole[1])


@settings(max_examples=12)
@given(st.floats(100, 2000))
def test_the_rate(whole, fs):
    found = beatforge.analyze(soxr.resample(whole[0][: 60 * FS], FS, fs), fs).beats
    found, wanted = (each[each["time_s"] < 59] for each in (found, whole[1]))
    np.testing.assert_allclose(found["time_s"], wanted["time_s"], atol=0.012)
    assert (found["label"] == wanted["label"]).mean() > 0.95
    assert (found["qt_ms"] - wanted["qt_ms"]).abs().median() < 8


@pytest.mark.parametrize("hz", [50, 60])
@pytest.mark.parametrize("phase", range(6))
def test_hum_several_times_the_qrs(ecg, hz, phase):
    signal, beats = ecg(20, seed=phase)
    hum = 5 * np.sin(2 * np.pi * hz * np.arange(len(signal)) / FS + phase)
    np.testing.assert_allclose(beatforge.analyze(signal + hum, FS).beats["sample"], beats, atol=8)
