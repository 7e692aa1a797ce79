"""Long recordings, with blocks made short."""

import tracemalloc

import numpy as np
import pytest

import beatforge
from beatforge.analysis.blocks import cut_blocks, joined_beats
from beatforge.runners.labels import POINTS

FS = 250


@pytest.fixture
def short_blocks(monkeypatch):
    def shorten():
        monkeypatch.setattr("beatforge.analysis.blocks.BLOCK_S", 100)
        monkeypatch.setattr("beatforge.analysis.blocks.MARGIN_S", 40)

    return shorten


@pytest.mark.parametrize("leads", [1, 2])
def test_the_seams_leave_no_trace(ecg, short_blocks, leads):
    signal, _ = ecg(400, FS)
    signal[190 * FS : 215 * FS] = np.nan  # across a seam
    signal = np.column_stack([signal, -0.5 * signal][:leads])
    whole = beatforge.analyze(signal, FS)
    short_blocks()
    cut = beatforge.analyze(signal, FS)
    np.testing.assert_allclose(cut.beats["sample"], whole.beats["sample"], atol=1)
    np.testing.assert_allclose(cut.beats["rr_ms"], whole.beats["rr_ms"], atol=2000 / FS)
    assert (cut.beats["label"] == whole.beats["label"]).mean() > 0.98
    assert cut.summary["unusable"] == whole.summary["unusable"]
    assert cut.summary.get("main_lead") == whole.summary.get("main_lead")
    assert (np.diff(cut.beats[list(POINTS)].stack().dropna()) > 0).all()


def test_detect_finds_each_beat_once(ecg, short_blocks):
    signal, beats = ecg(400, FS)
    short_blocks()
    np.testing.assert_allclose(beatforge.detect(signal, FS), beats, atol=0.05 * FS)


@pytest.mark.parametrize("phase", range(0, 200, 7))
def test_a_beat_that_two_blocks_mark_apart_is_neither_lost_nor_doubled(short_blocks, phase):
    short_blocks()
    blocks, beats = cut_blocks(200 * FS, FS), np.arange(20 + phase, 199 * FS, 200)
    for lag in (-12, 12):
        found = [beats[beats < blocks[0].stop], beats[beats >= blocks[1].start] + lag]
        np.testing.assert_allclose(joined_beats(blocks, found), beats, atol=12)


def test_a_signal_with_a_gap_is_never_copied_whole(ecg, short_blocks):
    signal = np.tile(ecg(100, 2000)[0], 30)
    signal[5000] = np.nan
    short_blocks()
    beatforge.analyze(signal[:400_000], 2000)  # imports and loads
    tracemalloc.start()
    beatforge.analyze(signal, 2000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < signal.nbytes / 3
