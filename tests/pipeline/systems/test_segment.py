from beatforge.pipeline.systems.networks import build_network


def test_the_1d_network_has_the_papers_layers(paper):
    network = build_network(paper.models["cnn_1d"])
    shapes = [tuple(weight.squeeze().shape) for weight in network.parameters() if weight.ndim > 1]
    assert shapes == [(16, 5), (32, 16, 5), (64, 32, 5), (96, 64 * 252), (2, 96)]
