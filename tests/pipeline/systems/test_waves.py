import numpy as np
import pytest

from beatforge.pipeline.data.waves import load_leads
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.systems.networks import build_network
from beatforge.pipeline.systems.waves.recipe import Examples
from beatforge.pipeline.systems.waves.variations import as_sources, reshaped, without_p_waves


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


@pytest.mark.parametrize("seed", range(5))
def test_taking_out_the_p_waves_leaves_the_other_waves_as_they_were(data, seed):
    source = as_sources(load_leads(data, "ludb", "1"), 90)[0]
    strip = without_p_waves(source, 1, np.random.default_rng(seed))
    assert np.isnan(strip.points[:, :3]).all()
    assert (strip.signal != source.signal).any()
    spans = source.points[:, [3, 7]]
    for onset, end in spans[~np.isnan(spans).any(axis=1)].astype(int):
        np.testing.assert_array_equal(strip.signal[onset:end], source.signal[onset:end])


@pytest.mark.parametrize(("split", "signs"), [("train", {-1, 1}), ("validation", {1})])
def test_only_training_beats_are_inverted_and_they_keep_their_marks(demo, data, split, signs):
    jobs = (demo.job("delineator").changed({"inverted": share}) for share in (0, 0.5))
    upright, mixed = (Examples(data, job, split) for job in jobs)
    seen = set()
    for before, after in ((upright[index], mixed[index]) for index in range(8)):
        np.testing.assert_array_equal(before["frame"], after["frame"])
        for old, new in zip(before["input"], after["input"], strict=True):
            seen.add(sign := np.sign(old[:, 0] @ new[:, 0]))
            np.testing.assert_array_equal(new, old * [sign, sign, sign, sign, 1])
    assert seen == signs
