"""Rhythms, planned as rearrangements of a record's own beats.

`synthesis` turns a plan into a signal. The labels of rewritten beats follow from the rewriting.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, fields

import numpy as np
from numpy.random import Generator

from beatforge.pipeline.data.augmentation import log_uniform
from beatforge.pipeline.data.intervals import Intervals
from beatforge.runners.labels import UNLABELLED, F, N, Q, S, V

SHORTEST_RR_S = 0.3


@dataclass
class Plan:
    """One entry for each beat of a strip. The functions below edit it in place."""

    source: np.ndarray  # which beat of the record to copy
    target: np.ndarray
    rr_s: np.ndarray  # the interval before it
    ventricular: np.ndarray  # the record's V beats, to draw from
    fibrillation: np.ndarray  # the target: 1, 0 or UNLABELLED
    p_gain: np.ndarray = field(init=False)  # of its own P wave
    p_other: np.ndarray = field(init=False)  # of another lead's, which stands for another focus
    p_shift_s: np.ndarray = field(init=False)
    delayed: np.ndarray = field(init=False)  # share of the QRS that comes late, as in a block
    fused: np.ndarray = field(init=False)  # share of the QRS that is ventricular
    paced: np.ndarray = field(init=False)
    rippled: np.ndarray = field(init=False)  # with atrial waves added

    def __post_init__(self) -> None:
        self.p_gain = np.ones(len(self))
        self.p_other, self.p_shift_s, self.delayed, self.fused = np.zeros((4, len(self)))
        self.paced, self.rippled = np.zeros((2, len(self)), bool)

    def __len__(self) -> int:
        return len(self.source)

    @property
    def cycle_s(self) -> float:
        return float(np.median(self.rr_s[self.target == N]))

    def followed_by(self, other: "Plan") -> "Plan":
        joined = copy(self)
        for name in (each.name for each in fields(self) if each.name != "ventricular"):
            setattr(joined, name, np.append(getattr(self, name), getattr(other, name)))
        return joined

    def forget_fibrillation(self) -> None:
        """Before a rewriting. A steady strip is in none, and what was in it keeps no P waves."""
        self.fibrillation = np.where(self.fibrillation == 1, UNLABELLED, 0)

    def make_early(self, where: np.ndarray, rng: Generator) -> None:
        """Give these beats the P wave of another focus."""
        self.target[where] = S
        self.p_gain[where], self.p_other[where] = rng.uniform(-1, 1.2), rng.normal(0, 0.7)
        self.p_shift_s[where] = rng.uniform(-0.04, 0.04)

    def make_ventricular(self, where: np.ndarray, rng: Generator, shapes: int = 0) -> None:
        """The record's own V beats, or so many of them. If it has none, N beats made wide."""
        self.target[where] = V
        if len(self.ventricular):
            own = rng.choice(self.ventricular, shapes) if shapes else self.ventricular
            self.source[where] = rng.choice(own, where.sum())
        else:
            self.delayed[where], self.p_gain[where] = rng.uniform(0.7, 1), 0

    def make_normal(self, where: np.ndarray, rng: Generator) -> None:
        """Put a conducted beat in place of each other beat."""
        others = where & (self.target != N)
        self.source[others] = rng.choice(self.source[self.target == N], others.sum())
        self.target[others] = N


def atrial_ectopy(plan: Plan, rng: Generator) -> None:
    """Early beats with another P wave: single, in bigeminy or in runs, also over a slow sinus."""
    plan.make_normal(plan.target != V, rng)
    slow = rng.random() < 0.3
    cycle_s = min(plan.cycle_s * (rng.uniform(1.2, 2.6) if slow else rng.uniform(0.9, 1.2)), 2.2)
    early = _runs(plan, log_uniform(0.02, 3, rng), rng.choice([0, rng.uniform(0.2, 0.96)]), rng)
    early &= plan.target == N
    coupling_s = min(cycle_s * rng.uniform(0.45, 0.86), rng.uniform(0.6, 1))
    sinus_s = cycle_s * _drift(plan, log_uniform(0.01, 0.15 if slow else 0.06, rng), rng)
    sinus_s[_after(early)] *= rng.uniform(1, 1.3)
    plan.rr_s = np.where((plan.target == V) | _after(plan.target == V), plan.rr_s, sinus_s)
    plan.rr_s[early] = coupling_s * rng.normal(1, log_uniform(0.015, 0.09, rng), early.sum())
    plan.make_early(early, rng)


def supraventricular_run(plan: Plan, rng: Generator) -> None:
    """A fast, steady run with a sudden onset, which may outlast the strip."""
    start = 2 + int(rng.integers(max(len(plan) // 3, 1)))
    where = np.arange(len(plan)) >= start
    where &= np.arange(len(plan)) < start + log_uniform(8, 4 * max(len(plan), 2), rng)
    plan.make_normal(where & (plan.target != V), rng)
    where &= plan.target == N
    cycle_s = min(plan.cycle_s * rng.uniform(0.45, 0.75), rng.uniform(0.4, 0.62))
    plan.rr_s[_after(where)] *= rng.uniform(1, 1.5)
    plan.rr_s[where] = (cycle_s * _drift(plan, log_uniform(0.005, 0.04, rng), rng))[where]
    plan.make_early(where, rng)


def fibrillation(plan: Plan, rng: Generator) -> None:
    """Irregular intervals and no P waves, or the steps of flutter. No beat in it is S."""
    where = _episode(plan, rng)
    plan.make_normal(where & (plan.target == S), rng)
    flutter = rng.random() < 0.3
    plan.fibrillation[where] = UNLABELLED if flutter else 1
    if flutter:
        ratios = rng.choice([2, 3, 4], len(plan), p=rng.dirichlet([1, 0.5, 1]))
        ratios = np.where(_runs(plan, 0.1, rng.choice([0, 0.9]), rng), 2, ratios)
        rr_s = rng.uniform(0.19, 0.25) * ratios * rng.normal(1, 0.04, len(plan))
    else:
        rr_s = log_uniform(0.42, 1.3, rng) * rng.lognormal(0, rng.uniform(0.08, 0.3), len(plan))
    conducted = where & (plan.target == N)
    plan.rr_s[conducted] = rr_s[conducted]
    plan.p_gain[where], plan.rippled = 0, where


def sinus_arrhythmia(plan: Plan, rng: Generator) -> None:
    """The rate is fast, swings with the breath, or steps as beats are blocked. P stays the same."""
    plan.make_normal(plan.target == S, rng)
    phase = np.cumsum(rng.normal(1, 0.25, len(plan))) * 2 * np.pi / rng.uniform(3, 12)
    rr_s = plan.cycle_s * rng.uniform(0.9, 1.4) * _drift(plan, 0.04, rng)
    if rng.random() < 0.2:
        rr_s = rng.uniform(0.36, 0.6) * _drift(plan, 0.015, rng)
    elif rng.random() < 0.7:
        rr_s *= np.exp(rng.uniform(0.05, 0.25) * np.sin(phase))
    else:
        rr_s[_runs(plan, log_uniform(0.02, 0.3, rng), rng.choice([0, 0.9]), rng)] *= 2
    plan.rr_s = np.where(plan.target == N, rr_s, plan.rr_s)


def ventricular_ectopy(plan: Plan, rng: Generator) -> None:
    """The record's own V beats in bigeminy, in runs, late in the cycle, or fused."""
    if not len(plan.ventricular):
        return
    cycle_s = plan.cycle_s
    early = _runs(plan, log_uniform(0.05, 2, rng), rng.choice([0, rng.uniform(0.2, 0.85)]), rng)
    early &= plan.target == N
    if rng.random() < 0.2:
        plan.target[early], plan.fused[early] = F, rng.uniform(0.3, 0.6, early.sum())
        return
    coupling = rng.uniform(0.5, 0.95)
    plan.source[early], plan.target[early] = rng.choice(plan.ventricular, early.sum()), V
    plan.rr_s[early] = cycle_s * coupling * rng.normal(1, 0.04, early.sum())
    plan.rr_s[_after(early) & (plan.target == N)] = cycle_s * (2 - coupling)


def ventricular_run(plan: Plan, rng: Generator) -> None:
    """A long run of one V shape: a tachycardia, or an escape rhythm at about the sinus rate."""
    start, beats = 2 + int(rng.integers(max(len(plan) // 2, 1))), np.arange(len(plan))
    where = (beats >= start) & (beats < start + log_uniform(4, 40, rng))
    cycle_s = rng.choice([rng.uniform(0.3, 0.45), plan.cycle_s * rng.uniform(0.7, 1.15)])
    plan.make_normal(where, rng)
    plan.make_ventricular(where, rng, shapes=2)
    plan.rr_s[where] = (cycle_s * _drift(plan, log_uniform(0.01, 0.06, rng), rng))[where]


def bundle_branch_block(plan: Plan, rng: Generator) -> None:
    """Wide complexes, throughout or for a while, that still follow their P waves."""
    where = _episode(plan, rng) & (plan.target <= S) & (plan.target >= N)
    plan.delayed[where] = rng.uniform(0.4, 0.7)


def pacing(plan: Plan, rng: Generator) -> None:
    """A demand pacemaker: a spike and a wide complex at a fixed rate, fused with some beats."""
    own = _runs(plan, rng.choice([0, log_uniform(0.02, 0.4, rng)]), rng.uniform(0.3, 0.9), rng)
    plan.make_normal(~own | (plan.target == S), rng)
    interval_s = rng.uniform(0.7, 1.05)
    plan.rr_s = interval_s * np.where(
        own,
        rng.uniform(0.7, 0.97, len(plan)),
        rng.normal(1, log_uniform(2e-3, 0.03, rng), len(own)),
    )
    partly = _runs(plan, log_uniform(0.01, 0.3, rng), 0.7, rng) | _after(own)
    share = np.where(partly, rng.uniform(0, 0.8, len(plan)), 1) * ~own
    if len(plan.ventricular):
        plan.fused = share
    else:
        plan.delayed = 0.6 * share
    if rng.random() < 0.8:  # the atria are silent, or keep their own time
        plan.p_gain[~own & ~partly] = rng.choice([0, 1])
        plan.p_shift_s[~own & ~partly] = rng.uniform(-0.5, 0.3, (~own & ~partly).sum())
    plan.target[~own], plan.paced = Q, ~own


REWRITES: dict[str, Callable[[Plan, Generator], None]] = {
    each.__name__: each
    for each in (
        atrial_ectopy,
        supraventricular_run,
        fibrillation,
        sinus_arrhythmia,
        ventricular_ectopy,
        ventricular_run,
        bundle_branch_block,
        pacing,
    )
}


def borrow(plan: Plan, lent: Intervals, rng: Generator) -> None:
    """The real intervals, ectopy and fibrillation of a patient whose signal is not at hand."""
    plan.make_normal(np.ones(len(plan), bool), rng)
    rr_s, target, plan.fibrillation = (np.resize(each, len(plan)) for each in lent)
    # Much faster, and each T wave would run into the next complex.
    plan.rr_s = rr_s * max(0.55 * plan.cycle_s / np.median(rr_s), 1)
    plan.rippled = plan.fibrillation == 1
    plan.p_gain[plan.rippled] = 0
    plan.make_early((target == S) & ~plan.rippled, rng)
    plan.make_ventricular(target == V, rng)


def can_rewrite(plan: Plan) -> bool:
    """Only a steady rhythm has P waves to move. Real fibrillation is left as it is."""
    normal = plan.target == N
    steady = normal[2:] & normal[1:-1] & normal[:-2]
    changes = np.abs(np.diff(np.log(plan.rr_s)))[1:][steady]
    return len(changes) > len(plan) / 5 and np.median(changes) < 0.06


def _runs(plan: Plan, start: float, stay: float, rng: Generator) -> np.ndarray:
    """A Markov chain: a run starts with the probability `start`, and goes on with `stay`."""
    inside = [False]
    for draw in rng.random(len(plan)).tolist():
        inside.append(draw < (stay if inside[-1] else start))
    return np.array(inside[1:])


def _after(where: np.ndarray) -> np.ndarray:
    return np.append(False, where[:-1]) & ~where


def _episode(plan: Plan, rng: Generator) -> np.ndarray:
    return np.ones(len(plan), bool) if rng.random() < 0.6 else _runs(plan, 0.05, 0.96, rng)


def _drift(plan: Plan, size: float, rng: Generator) -> np.ndarray:
    """A factor near 1 that wanders over a few beats."""
    knots = rng.normal(0, size, len(plan) // 3 + 2)
    wander = np.interp(np.arange(len(plan)) / 3, np.arange(len(knots)), knots)
    return np.exp(wander + rng.normal(0, size / 3, len(plan)))
