import gc
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly

import beatforge

FS = 360


def streamed(signal, fs=FS, cuts=()):
    stream = beatforge.Stream(fs)
    tables = [stream.push(chunk) for chunk in np.split(signal, sorted(cuts))]
    return pd.concat([*tables, stream.flush()], ignore_index=True)


@pytest.mark.parametrize("fs", [50, 100, 130.2, 360, 2000])
def test_every_beat_comes_labelled_within_two_and_a_half_seconds(ecg, fs):
    signal, beats = ecg(40, max(fs, 100))
    if fs == 50:  # a device filters before it samples so slowly
        signal, beats = resample_poly(signal, 1, 2), beats // 2
    stream, found = beatforge.Stream(fs), []
    step = int(fs // 50)
    for start in range(0, len(signal), step):
        for beat in stream.push(signal[start : start + step]).itertuples():
            assert start + step - beat.sample <= 2.5 * fs
            found.append(beat)
    found = pd.DataFrame([*found, *stream.flush().itertuples()])
    nearest = np.abs(found["sample"].to_numpy()[:, None] - beats).argmin(axis=1)
    np.testing.assert_allclose(found["time_s"], beats[nearest] / fs, atol=0.03)
    assert found["sample"].is_unique
    assert len(found) == len(beats)
    both = pd.merge_asof(found, beatforge.analyze(signal, fs).beats, "sample", direction="nearest")
    assert (both["label_x"] == both["label_y"]).mean() > 0.9


@settings(max_examples=15)
@given(st.lists(st.integers(0, 7200), max_size=30), st.sampled_from([100, 360, 512.508]))
def test_how_the_signal_is_cut_changes_nothing(ecg, cuts, fs):
    signal, _ = ecg(20, fs)
    signal[[0, 1, *range(900, 1200)]] = np.nan
    pd.testing.assert_frame_equal(
        streamed(signal, fs, cuts), streamed(signal, fs), check_exact=True
    )


def test_gain_polarity_offset_and_hum_change_nothing(ecg):
    signal, _ = ecg()
    hum = 5 * np.sin(2 * np.pi * 50 * np.arange(len(signal)) / FS + 1)
    pd.testing.assert_frame_equal(streamed(1e6 - 200 * signal), streamed(signal))
    np.testing.assert_allclose(streamed(signal + hum)["sample"], streamed(signal)["sample"], atol=2)


@pytest.mark.parametrize("fill", [np.nan, 0])
def test_a_gap_costs_only_its_own_beats(ecg, fill):
    signal, beats = ecg(90)
    start, end = (beats[[20, 60]] + beats[[21, 61]]) // 2
    signal[start:end] = fill
    np.testing.assert_allclose(streamed(signal)["sample"], np.delete(beats, range(21, 61)), atol=8)


@pytest.mark.parametrize("signal", [np.empty(0), np.ones(9999)])
def test_nothing_and_a_flat_line_give_an_empty_table(signal):
    table = streamed(signal)
    assert table.empty
    assert list(table) == ["sample", "time_s", "label", "rhythm", "paced"]


def test_noise_gives_at_most_a_stray_beat_once_a_few_marks_have_shown_what_it_is():
    # A stream judges a mark before it sees the noise that follows, and keeps a very likely one even
    # in noise, as it must for a real beat. So one is allowed in 90 s. They come by chance, so
    # that rate is measured over nine minutes.
    tables = (streamed(np.random.default_rng(seed).normal(size=30 * FS)) for seed in range(18))
    assert sum((table["time_s"] > 5).sum() for table in tables) <= 6


def test_after_a_flush_samples_count_on(ecg):
    signal, stream = ecg(10)[0], beatforge.Stream(FS)
    first, second = (pd.concat([stream.push(signal), stream.flush()])["sample"] for _ in range(2))
    assert (second - len(signal)).tolist() == first.tolist()


def test_a_refused_chunk_leaves_the_stream_as_it_was(ecg):
    signal, stream = ecg(10)[0], beatforge.Stream(FS)
    for bad in ([1, np.inf], np.zeros((9, 2)), "text"):
        with pytest.raises(beatforge.InputError):
            stream.push(bad)
    found = pd.concat([stream.push(signal), stream.flush()], ignore_index=True)
    pd.testing.assert_frame_equal(found, streamed(signal))


def test_memory_does_not_grow(ecg):
    signal, stream, held = ecg(60)[0], beatforge.Stream(FS), []
    tracemalloc.start()
    for _ in range(8):
        stream.push(signal)
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[4] < 16_000  # the first minutes fill NumPy's caches
