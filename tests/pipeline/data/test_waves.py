import numpy as np
import pytest

from beatforge.dsp.wavelets import WAVELETS, denoise
from beatforge.pipeline.data.cycles import load_cycles
from beatforge.pipeline.data.wave_augmentation import as_sources, reshaped
from beatforge.pipeline.data.waves import load_leads


def test_cycles_by_beat_are_split_without_overlap(demo, data):
    job = demo.job("convbilstm_by_beat")
    for train, test in zip(*(load_cycles(data, job, s) for s in ("train", "test")), strict=True):
        assert not set(train.edges[:, 0]) & set(test.edges[:, 0])
        assert len(train.edges) / len(test.edges) == pytest.approx(9, rel=0.15)


def test_a_cycle_runs_through_its_seven_parts_and_then_padding(demo, data):
    job = demo.job("convbilstm")
    cycles = load_cycles(data, job, "train")[0]
    targets = cycles.targets(job.model)
    assert targets.shape[1] == 370
    assert np.unique(targets[0]).tolist() == list(range(8))
    assert ((targets < 7).sum(axis=1) == np.diff(cycles.bounds)[:, 0]).all()


@pytest.mark.parametrize("seed", range(5))
def test_marks_follow_the_waves_when_a_strip_is_reshaped(data, seed):
    source = as_sources(load_leads(data, "ludb", "1"), 90)[0]
    strip = reshaped(source, 0.15, 0.1, np.random.default_rng(seed))
    assert np.abs(strip.beats - source.beats / 4).max() > 2
    for peak in np.rint(strip.beats[1:-1]).astype(int):
        around = strip.signal[peak - 8 : peak + 9]
        assert abs(np.abs(around - np.median(strip.signal)).argmax() - 8) <= 1


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_wavelet_denoising_brings_a_noisy_signal_nearer_the_clean_one(ecg, wavelet):
    clean, _ = ecg(fs=250)
    noisy = clean + np.random.default_rng(0).normal(0, 0.3, len(clean))
    assert np.std(denoise(noisy, wavelet) - clean) < 0.7 * np.std(noisy - clean)
