import torch
from torch import nn

from beatforge.pipeline.systems.networks import build_network

# Kurniawan et al. 2023, Table 2, from its second layer.
TABLE_2 = [
    *[(262, 351, 3), (258, 347, 16), (129, 173, 16), (127, 171, 32), (63, 85, 32)],
    *[(61, 83, 32), (59, 81, 32), (29, 40, 32), (27, 38, 32), (25, 36, 32), (12, 18, 32)],
    *[(10, 16, 64), (8, 14, 64), (4, 7, 64)],
    *[(1792,), (512,), (256,), (128,), (64,), (32,), (16,), (8,), (5,)],
]


def test_the_spectrogram_network_has_the_papers_24_layers(paper):
    network, shapes = build_network(paper.models["spectrogram"]), []
    for layer in network.layers:
        if not isinstance(layer, nn.ReLU):
            layer.register_forward_hook(
                lambda _, __, out: shapes.append(out[0].movedim(0, -1).shape)
            )
    network(torch.zeros(1, 258, 347, 3))
    assert shapes == TABLE_2
