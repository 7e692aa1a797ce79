"""Simulated tests of asystole: real strips with their QRS complexes cut out, and loose leads.

They are made here, and share no code with the examples that the models learn from.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.random import Generator

from beatforge.dsp.filters import band_pass
from beatforge.pipeline.data.records import Record

LENGTH_S, STRIP_S = 7, 30
PLACES = {"start": 0, "middle": 0.5, "end": 1}
LEFT = ("nothing", "p_waves", "spikes", "dither")
HISS_MV, P_MV, P_WIDTH_S, SPIKE_MV, SPIKE_S, STEP_MV = 0.01, 0.15, 0.03, 2, 0.004, 0.005
LOOSE_S, LOOSE_FS, LOOSE_MV, LOOSE_EACH = 60, 250, 0.02, 10


def standstills(record: Record, rng: Generator) -> Iterator[tuple[str, Record, float]]:
    """For each place and each of `LEFT`: that, the edited strip, and when the standstill begins."""
    first_s = rng.uniform(0, max(len(record.signal) / record.fs - STRIP_S, 0))
    strip = record.excerpt(first_s, first_s + STRIP_S)
    size = round(LENGTH_S * strip.fs)
    for share, left in product(PLACES.values(), LEFT):
        signal, start = strip.signal.copy(), round(share * (len(strip.signal) - size))
        beside = signal[max(start - round(strip.fs), 0) : start + size + round(strip.fs)]
        signal[start : start + size] = np.median(beside) + _left(left, size, strip.fs, rng)
        yield left, strip.with_signal(signal), start / strip.fs


def _left(left: str, size: int, fs: float, rng: Generator) -> np.ndarray:
    cycle_s = rng.uniform(0.6, 1.1)
    lag_s = (np.arange(size) / fs + rng.random()) % cycle_s - cycle_s / 2
    if left == "dither":
        return STEP_MV * rng.integers(-1, 2, size)
    p_waves = (left == "p_waves") * P_MV * np.exp(-((lag_s / P_WIDTH_S) ** 2))
    spikes = (left == "spikes") * SPIKE_MV * ((lag_s >= 0) & (lag_s < max(SPIKE_S, 1 / fs)))
    return p_waves + spikes + rng.normal(0, HISS_MV, size)


def loose_leads(rng: Generator) -> Iterator[np.ndarray]:
    """Slow noise, a sway and breathing, at `LOOSE_FS`."""
    time_s = np.arange(LOOSE_S * LOOSE_FS) / LOOSE_FS
    for _ in range(LOOSE_EACH):
        slow = band_pass(rng.standard_normal(len(time_s)), LOOSE_FS, 0.05, rng.uniform(0.5, 5))
        yield LOOSE_MV * slow / slow.std()
        for hz in (rng.uniform(0.5, 2), rng.uniform(0.15, 0.5)):
            hiss = rng.normal(0, rng.uniform(0, HISS_MV), len(time_s))
            yield rng.uniform(0.05, 0.5) * np.sin(2 * np.pi * hz * time_s) + hiss
