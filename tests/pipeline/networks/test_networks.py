import pytest
import torch
from torch import nn

from beatforge.analysis import beat_features, sequence
from beatforge.pipeline.networks import build_network
from beatforge.pipeline.settings import load_params
from beatforge.pipeline.training.fitting import fit

# Kurniawan et al. 2023, Table 2, from its second layer.
TABLE_2 = [
    *[(262, 351, 3), (258, 347, 16), (129, 173, 16), (127, 171, 32), (63, 85, 32)],
    *[(61, 83, 32), (59, 81, 32), (29, 40, 32), (27, 38, 32), (25, 36, 32), (12, 18, 32)],
    *[(10, 16, 64), (8, 14, 64), (4, 7, 64)],
    *[(1792,), (512,), (256,), (128,), (64,), (32,), (16,), (8,), (5,)],
]


@pytest.fixture(scope="module")
def paper(root):
    return load_params(root / "params.yaml", "paper")


def test_the_spectrogram_network_has_the_papers_24_layers(paper):
    network, shapes = build_network(paper.models["spectrogram"].network), []
    for layer in network.layers:
        if not isinstance(layer, nn.ReLU):
            layer.register_forward_hook(
                lambda _, __, out: shapes.append(out[0].movedim(0, -1).shape)
            )
    network(torch.zeros(1, 258, 347, 3))
    assert shapes == TABLE_2


def test_the_1d_network_has_the_papers_layers(paper):
    network = build_network(paper.models["cnn_1d"].network)
    shapes = [tuple(weight.squeeze().shape) for weight in network.parameters() if weight.ndim > 1]
    assert shapes == [(16, 5), (32, 16, 5), (64, 32, 5), (96, 64 * 252), (2, 96)]


def test_the_convbilstm_has_the_papers_layers(paper):
    network = build_network(paper.models["convbilstm_by_beat"].network)
    filters = [tuple(weight.shape) for weight in network.features.parameters() if weight.ndim > 1]
    assert filters == [(8, 1, 3), (16, 8, 3), (32, 16, 3), (64, 32, 3)]
    assert (network.lstm.hidden_size, network.lstm.bidirectional) == (512, True)
    assert network(torch.zeros(2, 370)).shape == (2, 370, 8)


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
    before = next(build_network(model.network).parameters())
    after = next(fit(job, data, tmp_path)[0].parameters())
    assert 0 < (after - before).abs().max() < 10 * model.training.learning_rate


def test_our_classifier_is_small_and_looks_no_further_than_its_runners_margin(root):
    network = build_network(load_params(root / "params.yaml").models["classifier"].network).eval()
    assert sum(weights.numel() for weights in network.parameters()) <= 60_000
    rows = torch.randn(1, 200, beat_features.WIDTH, requires_grad=True)
    network(rows)[0, 100].sum().backward()
    reached = rows.grad[0].abs().sum(dim=1).nonzero() - 100
    assert 8 < reached.abs().max() <= sequence.MARGIN


def test_our_delineator_is_small(root):
    network = build_network(load_params(root / "params.yaml").models["delineator"].network)
    assert sum(weights.numel() for weights in network.parameters()) <= 80_000
