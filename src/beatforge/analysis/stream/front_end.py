"""From samples at any rate to hops of equal length at the networks' rate.

soxr would do for Python, but a microcontroller must be able to compute the very same values.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from beatforge.dsp.windows import around, span
from beatforge.runners.beat_rows import FS, WIDE_FS, sharpness

# The guard.
LOOK = 6  # steps each way
CLUSTER = 6  # this many large steps together are a signal; four outliers make only five
OVER_RANGE, OVER_CLUSTER = 3, 6  # octaves
HOPS = 8  # that say how large the signal is

NOTHING = -9999  # the octave of 0
LARGEST = float(np.finfo(np.float32).max)

# The resampler.
HOP = 64  # samples at FS
RATIO = WIDE_FS // FS
DELAY = 20  # samples at FS: half the low-pass filter
LOBES, STEPS = 8, 32  # of the interpolating kernel, and its entries for each
ONE = 1 << 32  # positions are in fixed point, so that they never drift
CUT_OFF_HZ = 43
BLOCK = 1 << 16


def _low_pass() -> np.ndarray:
    lags = span(RATIO * DELAY)
    taps = np.sinc(2 * CUT_OFF_HZ / WIDE_FS * lags) * np.kaiser(len(lags), 7)
    return taps / taps.sum()


LOW_PASS = _low_pass()
LAGS = np.arange(LOBES * STEPS + 1) / STEPS
KERNEL = np.sinc(LAGS) * np.kaiser(2 * len(LAGS) - 1, 7)[-len(LAGS) :]


class Guard:
    """Drops the steps from one sample to the next that no heart can make.

    An outlier is two such steps, and a jump of the offset is one. Sizes are in octaves, which C can
    compare in integers whatever the unit.
    """

    def __init__(self) -> None:
        self.steps, self.held, self.absent = np.zeros(LOOK), math.nan, np.zeros(0, bool)
        self.ranges: deque[int] = deque(maxlen=HOPS)

    @property
    def ready(self) -> int:
        """How many samples can be taken."""
        return len(self.steps) - 2 * LOOK

    def push(self, samples: np.ndarray) -> None:
        """Queue samples. A missing one repeats the one before."""
        values = np.append(self.held, samples.astype(np.float64).clip(-LARGEST, LARGEST))
        filled = values[np.maximum.accumulate(~np.isnan(values) * np.arange(len(values)))]
        self.steps, self.held = np.append(self.steps, np.nan_to_num(np.diff(filled))), filled[-1]

        self.absent = np.append(self.absent, np.isnan(samples))

    def take(self, count: int) -> tuple[np.ndarray, int]:
        """The samples of one hop, measured from the last one taken, and how many are missing."""
        missing, self.absent = int(self.absent[:count].sum()), self.absent[count:]
        sizes = _octaves(self.steps[: count + 2 * LOOK])
        steps, self.steps = self.steps[LOOK : LOOK + count].copy(), self.steps[count:]
        large = np.flatnonzero(sizes[LOOK:-LOOK] > max(self.ranges, default=NOTHING) + OVER_RANGE)
        cluster = np.sort(around(sizes, large + LOOK, span(LOOK)))[:, -CLUSTER]
        steps[large[sizes[large + LOOK] > cluster + OVER_CLUSTER]] = 0
        values = steps.cumsum()
        self.ranges.append(int(_octaves(values.max(initial=0) - values.min(initial=0))))
        return values, missing


def _octaves(values: np.ndarray) -> np.ndarray:
    return np.where(values == 0, NOTHING, np.frexp(values)[1])


class Hop(NamedTuple):
    """Filtered samples, measured from the last one, so that no offset can swamp the digits."""

    narrow: np.ndarray
    sharp: np.ndarray
    moved: float  # its zero, from that of the hop before
    missing: float  # of its samples, as a count at FS


class FrontEnd:
    """Every hop is computed from arrays of one shape, so the size of a chunk leaves no trace."""

    def __init__(self, fs: float) -> None:
        self.guard, self.step = Guard(), round(fs / WIDE_FS * ONE)
        self.reach = -(-LOBES * max(self.step, ONE) // ONE)
        self.values, self.position = np.zeros(self.reach), self.reach * ONE
        self.wide = np.zeros(RATIO * (HOP + 2 * DELAY))

    @property
    def ratio(self) -> float:
        """Samples in, for each at `FS`."""
        return RATIO * self.step / ONE

    def push(self, samples: np.ndarray) -> Iterator[Hop]:
        """Each hop that `samples` complete."""
        for start in range(0, len(samples), BLOCK):
            self.guard.push(samples[start : start + BLOCK])
            while (count := self._needed() - len(self.values)) <= self.guard.ready:
                taken, missing = self.guard.take(count)
                values = np.append(self.values, taken)
                moved = values[-1]
                self.values = values - moved
                self.wide = np.append(self.wide[RATIO * HOP :] - moved, self._interpolate())
                narrow = np.convolve(self.wide, LOW_PASS, "valid")[::RATIO]
                sharp = sharpness(self.wide)[DELAY : DELAY + HOP]
                yield Hop(narrow, sharp, moved, missing / self.ratio)

    def _needed(self) -> int:
        return (self.position + (RATIO * HOP - 1) * self.step) // ONE + self.reach + 1

    def _interpolate(self) -> np.ndarray:
        wholes, parts = np.divmod(self.position + self.step * np.arange(RATIO * HOP), ONE)
        taps, stretch = span(self.reach)[1:], max(self.step / ONE, 1)
        weights = np.interp(np.abs(taps - parts[:, None] / ONE) / stretch, LAGS, KERNEL)
        wide = (around(self.values, wholes, taps) * weights).sum(axis=1) / weights.sum(axis=1)
        self.position += self.step * RATIO * HOP
        used = self.position // ONE - self.reach
        self.values, self.position = self.values[used:], self.position - used * ONE
        return wide
