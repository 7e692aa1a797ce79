"""Rendering a planned rhythm from the waves of a record.

Waves are moved as pieces of the signal's slope, and the sum is integrated. So no cut leaves a
step, and an early P wave rides on the T wave before it. An unchanged plan gives the record back.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from beatforge.dsp.filters import band_pass
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, span
from beatforge.pipeline.data.augmentation import Strip, atrial_waves, log_uniform
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.data.rewriting.plans import SHORTEST_RR_S, Plan
from beatforge.runners.beat_rows import WIDE_FS as FS

P_ONSET_S, QRS_ONSET_S = 0.28, 0.08  # before the mark
P_SHARE = 0.45  # of the interval, at most
LONGEST_S = 2.5
ENDS_S = (0.15, 0.9)  # of signal beyond the first and last beat


def as_slopes(record: Record) -> Record:
    leads = np.array([resample(lead, record.fs, FS) for lead in record.signals])
    slopes = np.diff(band_pass(leads, FS, 0.3, FS), prepend=0).astype(np.float32)
    beats = np.rint(record.beats * (FS / record.fs)).astype(np.int64)
    return replace(record, fs=FS, signals=slopes, beats=beats)


def intervals_s(source: Record) -> np.ndarray:
    """Before each beat, and after the last."""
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
    return Waves(source, origin, -p_onset[beats], -qrs_onset), Waves(
        source, origin, -qrs_onset, end
    )


def render(source: Record, plan: Plan, leads: np.ndarray, rng: Generator) -> Strip:
    """`leads` has two rows of weights for the channels: the lead to show, and another one."""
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
