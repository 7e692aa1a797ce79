from importlib import import_module

import pytest
import torch

from beatforge.pipeline.systems.networks import build_network, fit_network
from beatforge.runners import runner_module


@pytest.mark.parametrize(
    "name",
    ["detector", "bilstm", "classifier", "spectrogram", "cnn_1d", "delineator", "convbilstm"],
)
def test_the_papers_sizes_take_real_training_steps(paper, demo, data, tmp_path, name):
    model = paper.models[name]
    few = {"epochs": 1, "examples_per_epoch": 8, "validation_examples": 4, "batch_size": 4}
    training = model.training.model_dump() | few | {"loader_workers": 0, "echoes": 1}
    job = demo.job(name).changed({"network": model.network.model_dump(), "training": training})
    torch.manual_seed(job.seed)
    before = next(build_network(model).parameters())
    after = next(fit_network(job, data, tmp_path)[0].parameters())
    assert 0 < (after - before).abs().max() < 10 * model.training.learning_rate


def test_a_recipe_may_take_another_systems_network(demo):
    network = {
        "name": "conv_bilstm",
        "filters": [],
        "units": 4,
        "bidirectional": True,
        "classes": 1,
    }
    model = demo.job("bilstm").changed({"network": network}).model
    assert build_network(model)(torch.zeros(3, 40)).shape == (3, 40, 2)


@pytest.mark.parametrize("name", ["timing", "rhythm", "strip"])
def test_a_network_along_beats_looks_no_further_than_its_runners_margin(paper, name):
    network = build_network(paper.models[name]).eval()
    rows = torch.randn(1, 200, network.inputs, requires_grad=True)
    network(rows)[0, 100].sum().backward()
    reached = rows.grad[0].abs().sum(dim=1).nonzero() - 100
    assert 4 < reached.abs().max() <= import_module(runner_module(name)).MARGIN
