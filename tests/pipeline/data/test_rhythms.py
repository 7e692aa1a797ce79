import typing

import numpy as np
import pytest

import beatforge
from beatforge.pipeline.config.models import Rewrite
from beatforge.pipeline.data import rhythms, synthesis
from beatforge.pipeline.data.beats import targets
from beatforge.pipeline.data.records import load_record
from beatforge.pipeline.evaluation.matching import match


@pytest.fixture
def source(data):
    return synthesis.as_slopes(load_record(data, "mitdb", "101"))


@pytest.fixture
def plan(source, demo):
    target, chosen = targets(source, demo.models["classifier"]), np.arange(1, 97)
    rr_s = synthesis.intervals_s(source)[chosen]
    return rhythms.Plan(chosen, target[chosen], rr_s, np.flatnonzero(target == rhythms.V))


def test_params_may_name_every_rewrite():
    assert set(typing.get_args(Rewrite)) == set(rhythms.REWRITES)


def test_an_unchanged_plan_gives_the_record_back(source, plan):
    strip = synthesis.render(source, plan, np.eye(2), np.random.default_rng(0))
    original = np.cumsum(source.signals[0])[source.beats[1] : source.beats[96]]
    assert np.ptp(strip.signal[strip.beats[0] : strip.beats[-1]] - original) < 1e-3


@pytest.mark.parametrize("name", rhythms.REWRITES)
def test_a_rewritten_strip_has_its_beats_where_the_plan_says(source, plan, name):
    rng = np.random.default_rng(1)
    rhythms.REWRITES[name](plan, rng)
    strip = synthesis.render(source, plan, np.eye(2), rng)
    found = beatforge.detect(strip.signal, strip.fs)
    assert len(match(strip.beats, found, 0.15 * strip.fs)) >= 0.95 * max(len(found), len(plan))


@pytest.mark.parametrize("seed", range(5))
def test_atrial_beats_come_early_and_fibrillation_has_none(plan, seed):
    rng = np.random.default_rng(seed)
    rhythms.atrial_ectopy(plan, rng)
    assert np.median(plan.rr_s[plan.target == rhythms.S]) < 0.9 * plan.cycle_s
    rhythms.fibrillation(plan, rng)
    assert rhythms.S not in plan.target[plan.fibrillating]
