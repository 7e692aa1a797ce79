"""Synthesis of the rhythms that the databases hold too few of, from a record's own beats.

A plan says which beat goes where, and so gives the labels. `render` moves the waves as pieces of
the signal's slope and integrates the sum, so no cut leaves a step, and an early P wave rides on
the T wave before it. An unchanged plan gives the record back.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, fields, replace

import numpy as np
from numpy.random import Generator

from beatforge.dsp.filters import band_pass
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, span
from beatforge.pipeline.data.augmentation import Strip, atrial_waves, log_uniform
from beatforge.pipeline.data.intervals import Intervals
from beatforge.pipeline.data.records import Record
from beatforge.runners.beat_rows import WIDE_FS as FS
from beatforge.runners.labels import UNLABELLED, F, N, Q, S, V

SHORTEST_RR_S = 0.3

P_ONSET_S, QRS_ONSET_S = 0.28, 0.08  # before the mark
P_SHARE = 0.45  # of the interval, at most
LONGEST_S = 2.5
ENDS_S = (0.15, 0.9)  # of signal beyond the first and last beat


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

    def clear_fibrillation(self) -> None:
        """Reset the target before synthesis: beats that were in fibrillation become unlabelled."""
        self.fibrillation = np.where(self.fibrillation == 1, UNLABELLED, 0)

    def make_early(self, where: np.ndarray, rng: Generator) -> None:
        """Give these beats the P wave of another focus."""
        self.target[where] = S
        self.p_gain[where], self.p_other[where] = rng.uniform(-1, 1.2), rng.normal(0, 0.7)
        self.p_shift_s[where] = rng.uniform(-0.04, 0.04)

    def make_ventricular(self, where: np.ndarray, rng: Generator, forms: int = 0) -> None:
        """Use the record's V beats, or only `forms` of them. If it has none, widen N beats."""
        self.target[where] = V
        if len(self.ventricular):
            own = rng.choice(self.ventricular, forms) if forms else self.ventricular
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
    plan.make_ventricular(where, rng, forms=2)
    plan.rr_s[where] = (cycle_s * _drift(plan, log_uniform(0.01, 0.06, rng), rng))[where]


def junctional(plan: Plan, rng: Generator) -> None:
    """A steady rhythm whose P waves are absent, or inverted beside the QRS complex."""
    where = _episode(plan, rng) & (plan.target == N)
    rr_s = log_uniform(0.6, 1.6, rng) * _drift(plan, log_uniform(0.005, 0.04, rng), rng)
    plan.rr_s[where], plan.p_gain[where] = rr_s[where], rng.choice([0, 0, -1])
    plan.p_shift_s[where] = rng.uniform(0.04, 0.25)


def ectopic_pattern(plan: Plan, rng: Generator) -> None:
    """Every second, third or fourth beat is early: irregular, and yet no fibrillation."""
    plan.make_normal(np.ones(len(plan), bool), rng)
    cycle_s, period = plan.cycle_s, rng.choice([2, 3, 3, 4])
    early = np.arange(len(plan)) % period == rng.integers(period)
    coupling = rng.uniform(0.55, 0.8) * rng.normal(1, log_uniform(0.01, 0.1, rng), len(plan))
    plan.rr_s = cycle_s * _drift(plan, 0.02, rng) * np.where(early, coupling, 1)
    if rng.random() < 0.5:
        plan.rr_s[_after(early)] *= 2 - coupling.mean()
        plan.make_ventricular(early, rng, forms=2)
    else:
        plan.rr_s[_after(early)] *= rng.uniform(1, 1.3)
        plan.make_early(early, rng)


def bundle_branch_block(plan: Plan, rng: Generator) -> None:
    """Wide complexes, throughout or for a while, that still follow their P waves."""
    where = _episode(plan, rng) & (plan.target <= S) & (plan.target >= N)
    plan.delayed[where] = rng.uniform(0.4, 0.7)


def pacing(plan: Plan, rng: Generator) -> None:
    """A demand pacemaker: a spike and a wide complex at a fixed rate, fused with some beats."""
    own = _runs(plan, rng.choice([0, log_uniform(0.02, 0.4, rng)]), rng.uniform(0.3, 0.9), rng)
    plan.make_normal(~own | (plan.target == S), rng)
    interval_s = rng.uniform(0.7, 1.05)
    early = rng.uniform(0.7, 0.97, len(plan))
    paced = rng.normal(1, log_uniform(2e-3, 0.03, rng), len(own))
    plan.rr_s = interval_s * np.where(own, early, paced)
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


GENERATORS: dict[str, Callable[[Plan, Generator], None]] = {
    "atrial_ectopy": atrial_ectopy,
    "supraventricular_run": supraventricular_run,
    "fibrillation": fibrillation,
    "sinus_arrhythmia": sinus_arrhythmia,
    "ventricular_ectopy": ventricular_ectopy,
    "ventricular_run": ventricular_run,
    "bundle_branch_block": bundle_branch_block,
    "pacing": pacing,
    "junctional": junctional,
    "ectopic_pattern": ectopic_pattern,
}


def apply_intervals(plan: Plan, intervals: Intervals, rng: Generator) -> None:
    """Give the plan the intervals, ectopy and fibrillation of a record that has no signal."""
    plan.make_normal(np.ones(len(plan), bool), rng)
    rr_s, target, plan.fibrillation = (np.resize(each, len(plan)) for each in intervals)
    # Much faster, and each T wave would run into the next complex.
    plan.rr_s = rr_s * max(0.55 * plan.cycle_s / np.median(rr_s), 1)
    plan.rippled = plan.fibrillation == 1
    plan.p_gain[plan.rippled] = 0
    plan.make_early((target == S) & ~plan.rippled, rng)
    plan.make_ventricular(target == V, rng)


def is_steady(plan: Plan) -> bool:
    """Whether the rhythm is steady, and so has P waves that can be moved."""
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


def as_slopes(record: Record) -> Record:
    leads = np.array([resample(lead, record.fs, FS) for lead in record.signals])
    slopes = np.diff(band_pass(leads, FS, 0.3, FS), prepend=0).astype(np.float32)
    beats = np.rint(record.beats * (FS / record.fs)).astype(np.int64)
    return replace(record, fs=FS, signals=slopes, beats=beats)


def intervals_s(source: Record) -> np.ndarray:
    """The interval before each beat, and one after the last."""
    return np.concatenate([[0.8], np.diff(source.beats) / FS, [0.8]]).clip(0.1, LONGEST_S)


@dataclass(frozen=True)
class Waves:
    """One piece of the source for each beat, from `first` to `last` samples after `origin`."""

    source: Record
    origin: np.ndarray
    first: np.ndarray
    last: np.ndarray

    def place(
        self, lead: np.ndarray, at: np.ndarray, gains: np.ndarray, size: int, level: bool = True
    ) -> np.ndarray:
        """The slope of these pieces at new places. With `level`, each ends where it began."""
        lengths = (self.last - self.first).clip(0) * (gains != 0)
        if not lengths.any():
            return np.zeros(size)
        owner = np.arange(len(at)).repeat(lengths)
        steps = np.arange(len(owner)) - (lengths.cumsum() - lengths - self.first).repeat(lengths)
        taken = self.origin.repeat(lengths) + steps
        channels = zip(lead, self.source.signals, strict=True)
        values = sum(weight * each.take(taken, mode="clip") for weight, each in channels if weight)
        if level:
            values -= (np.bincount(owner, values, len(at)) / lengths.clip(1)).repeat(lengths)
        places = (at.repeat(lengths) + steps).clip(0, size)
        return np.bincount(places, values * gains.repeat(lengths), size + 1)[:size]


def _waves(source: Record, beats: np.ndarray) -> tuple[Waves, Waves]:
    """The P waves of `beats`, and their QRS complexes with all up to the next P wave."""
    intervals = intervals_s(source)
    p_onset = _samples(np.minimum(P_ONSET_S, P_SHARE * intervals))
    qrs_onset = np.minimum(_samples(QRS_ONSET_S), p_onset[beats])
    end = _samples(intervals[beats + 1]) - p_onset[beats + 1]
    origin = source.beats[beats]
    p_waves = Waves(source, origin, -p_onset[beats], -qrs_onset)
    return p_waves, Waves(source, origin, -qrs_onset, end)


def render(source: Record, plan: Plan, leads: np.ndarray, rng: Generator) -> Strip:
    """Turn a plan into a signal. `leads` holds the channel weights of its lead, and of another."""
    rr_s = np.maximum(plan.rr_s, np.minimum(intervals_s(source)[plan.source], SHORTEST_RR_S))
    new = np.cumsum(_samples(np.append(rng.uniform(*ENDS_S), rr_s[1:])))
    size = int(new[-1] + _samples(rng.uniform(*ENDS_S)))
    (lead, other), (p_waves, complexes) = leads, _waves(source, plan.source)

    slope = np.zeros(size)
    whole = replace(complexes, first=p_waves.first)
    slope += whole.place(lead, new, np.ones(len(plan)), size, level=False)
    changed, moved = (plan.p_gain != 1) | (plan.p_shift_s != 0), new + _samples(plan.p_shift_s)
    slope -= p_waves.place(lead, new, 1.0 * changed, size)
    slope += p_waves.place(lead, moved, plan.p_gain * changed, size)
    slope += p_waves.place(other, moved, plan.p_other, size)
    slope -= complexes.place(lead, new, plan.delayed + plan.fused, size)
    if plan.delayed.any():  # muscle conducts slowly, so the late part is smeared
        gains = plan.delayed * rng.choice([-1, 1]) * rng.uniform(1, 2.5)
        at = new + _samples(rng.uniform(0.025, 0.065))
        smear = np.hanning(round(rng.uniform(0.04, 0.1) * FS))
        late = complexes.place(leads[rng.integers(2)], at, gains, size)
        slope += np.convolve(late, smear / smear.sum(), "same")
    if plan.fused.any():
        _, wide = _waves(source, np.full(len(plan), rng.choice(plan.ventricular)))
        wide = replace(wide, first=wide.first * 3 // 2, last=np.minimum(wide.last, FS // 2))
        slope += wide.place(lead, new, plan.fused, size)

    signal = np.cumsum(slope)
    height = float(np.median(np.ptp(around(signal, new, span(FS // 20)), axis=1)))
    if plan.rippled.any():
        signal += height * atrial_waves(size, FS, rng) * plan.rippled[_owner(new, size)]
    if plan.paced.any():
        signal += height * _spikes(new[plan.paced], size, rng)
    return Strip(FS, signal, new, np.ones(size, bool))


def _spikes(beats: np.ndarray, size: int, rng: Generator) -> np.ndarray:
    lags = np.arange(-4, 16)
    width = log_uniform(0.5, 2, rng)  # tape and narrow amplifiers smear a spike
    pulse = np.exp(-((lags / np.where(lags < 0, width, width * rng.uniform(1, 2))) ** 2))
    places = beats[:, None] - _samples(rng.uniform(0.02, 0.1)) + lags
    heights = rng.choice([-1, 1]) * log_uniform(0.15, 1.2, rng) * rng.normal(1, 0.15, len(beats))
    spikes = np.zeros(size)
    spikes.put(places, np.outer(heights, pulse), mode="clip")
    return spikes


def _owner(beats: np.ndarray, size: int) -> np.ndarray:
    """For each sample, the index of the next beat."""
    return np.arange(len(beats)).repeat(np.diff(np.append(beats[:-1], size), prepend=0))


def _samples(seconds: np.ndarray | float) -> np.ndarray:
    return np.rint(np.multiply(seconds, FS)).astype(np.int64)
