import numpy as np
import pytest
import torch

from beatforge.dsp.wavelets import WAVELETS, denoise
from beatforge.pipeline.data.cycles import load_cycles
from beatforge.pipeline.systems.cycles.recipe import Examples, describe
from beatforge.pipeline.systems.networks import build_network
from beatforge.runners.cycles import CycleLabeller


def test_the_convbilstm_has_the_papers_layers(paper):
    network = build_network(paper.models["convbilstm_by_beat"])
    filters = [tuple(weight.shape) for weight in network.features.parameters() if weight.ndim > 1]
    assert filters == [(8, 1, 3), (16, 8, 3), (32, 16, 3), (64, 32, 3)]
    assert (network.lstm.hidden_size, network.lstm.bidirectional) == (512, True)
    assert network(torch.zeros(2, 370)).shape == (2, 370, 8)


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


@pytest.mark.parametrize("shrinkage", ["soft", "hard"])
@pytest.mark.parametrize("wavelet", WAVELETS)
def test_wavelet_denoising_brings_a_noisy_signal_nearer_the_clean_one(ecg, wavelet, shrinkage):
    clean, _ = ecg(fs=250)
    noisy = clean + np.random.default_rng(0).normal(0, 0.3, len(clean))
    assert np.std(denoise(noisy, wavelet, shrinkage) - clean) < 0.7 * np.std(noisy - clean)


def test_a_hard_threshold_keeps_the_height_of_a_peak_that_a_soft_one_lowers(ecg):
    clean, beats = ecg(fs=250)
    noisy = clean + np.random.default_rng(0).normal(0, 0.05, len(clean))
    soft, hard = (denoise(noisy, "bior6.8", each)[beats].mean() for each in ("soft", "hard"))
    assert hard == pytest.approx(clean[beats].mean(), rel=0.05)
    assert abs(soft) < 0.95 * abs(hard)


@pytest.mark.parametrize("shrinkage", ["soft", "hard"])
def test_a_release_prepares_its_cycles_as_training_did(demo, data, shrinkage):
    job, given = demo.job("convbilstm").changed({"shrinkage": shrinkage}), []

    def network(batch):
        given.append(batch)
        return batch[..., None]

    first = load_cycles(data, job, "train")[0]
    CycleLabeller(network, **describe(job.model)["settings"])(first.signal, first.bounds)
    learned = Examples(data, job, "train").inputs[: len(first.bounds)]
    np.testing.assert_array_equal(np.concatenate(given), learned)
