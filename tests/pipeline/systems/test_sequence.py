import typing

import numpy as np
import pytest
import torch

import beatforge
from beatforge.pipeline.config.models import SyntheticRhythm
from beatforge.pipeline.data import synthesis
from beatforge.pipeline.data.records import load_record
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.systems.networks import build_network
from beatforge.pipeline.systems.sequence.recipe import Examples
from beatforge.runners.beat_rows import WIDTH
from beatforge.runners.labels import class_indices
from beatforge.runners.sequence import MARGIN
from beatforge.scoring.matching import match


@pytest.fixture
def source(data):
    return synthesis.as_slopes(load_record(data, "mitdb", "101"))


@pytest.fixture
def plan(source, demo):
    target, chosen = (
        class_indices(source.beat_types, demo.models["classifier"].classes),
        np.arange(1, 97),
    )
    rr_s = synthesis.intervals_s(source)[chosen]
    return synthesis.Plan(
        chosen, target[chosen], rr_s, np.flatnonzero(target == synthesis.V), np.zeros(len(chosen))
    )


def test_params_may_name_every_rewrite():
    assert set(typing.get_args(SyntheticRhythm)) == set(synthesis.GENERATORS)


def test_an_unchanged_plan_gives_the_record_back(source, plan):
    strip = synthesis.render(source, plan, np.eye(2), np.random.default_rng(0))
    original = np.cumsum(source.signals[0])[source.beats[1] : source.beats[96]]
    assert np.ptp(strip.signal[strip.beats[0] : strip.beats[-1]] - original) < 1e-3


@pytest.mark.parametrize("name", synthesis.GENERATORS)
def test_a_synthetic_strip_has_its_beats_where_the_plan_says(source, plan, name):
    rng = np.random.default_rng(1)
    synthesis.GENERATORS[name](plan, rng)
    strip = synthesis.render(source, plan, np.eye(2), rng)
    found = beatforge.detect(strip.signal, strip.fs)
    assert len(match(strip.beats, found, 0.15 * strip.fs)) >= 0.95 * max(len(found), len(plan))


@pytest.mark.parametrize("seed", range(5))
def test_atrial_beats_come_early_and_fibrillation_has_none(plan, seed):
    rng = np.random.default_rng(seed)
    synthesis.atrial_ectopy(plan, rng)
    assert np.median(plan.rr_s[plan.target == synthesis.S]) < 0.9 * plan.cycle_s
    synthesis.fibrillation(plan, rng)
    assert synthesis.S not in plan.target[plan.rippled]


def test_a_class_weight_reaches_the_beats_of_that_class_alone(data, demo):
    job = demo.job("classifier")
    plain, weighted = (
        Examples(data, each, "train") for each in (job, job.changed({"class_weights": {"S": 2}}))
    )
    seen = set()
    for seed in range(8):
        before, after = (each.draw(np.random.default_rng(seed)) for each in (plain, weighted))
        factors = np.where(before["target"] == synthesis.S, 2, 1)
        np.testing.assert_allclose(after["weight"], factors * before["weight"])
        seen |= set(factors)
    assert seen == {1, 2}


def test_our_classifier_is_small_and_looks_no_further_than_its_runners_margin(root):
    network = build_network(load_params(root / "params.yaml").models["classifier"]).eval()
    assert sum(weights.numel() for weights in network.parameters()) <= 60_000
    rows = torch.randn(1, 200, WIDTH, requires_grad=True)
    network(rows)[0, 100].sum().backward()
    reached = rows.grad[0].abs().sum(dim=1).nonzero() - 100
    assert 8 < reached.abs().max() <= MARGIN
