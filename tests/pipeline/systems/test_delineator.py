import numpy as np
import pytest

from beatforge.pipeline.data.waves import load_leads
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.steps.networks import build_network
from beatforge.pipeline.systems.delineator.variations import as_sources, reshaped


def test_our_delineator_is_small(root):
    network = build_network(load_params(root / "params.yaml").models["delineator"])
    assert sum(weights.numel() for weights in network.parameters()) <= 80_000


@pytest.mark.parametrize("seed", range(5))
def test_marks_follow_the_waves_when_a_strip_is_reshaped(data, seed):
    source = as_sources(load_leads(data, "ludb", "1"), 90)[0]
    strip = reshaped(source, 0.15, 0.1, np.random.default_rng(seed))
    assert np.abs(strip.beats - source.beats / 4).max() > 2
    for peak in np.rint(strip.beats[1:-1]).astype(int):
        around = strip.signal[peak - 8 : peak + 9]
        assert abs(np.abs(around - np.median(strip.signal)).argmax() - 8) <= 1
