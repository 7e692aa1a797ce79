"""From samples at any rate to hops of equal length at the networks' rate.

soxr would do for Python, but a microcontroller must be able to compute the very same values.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from beatforge.analysis.stream.guard import Guard
from beatforge.dsp.windows import around, span
from beatforge.runners.beat_rows import FS, WIDE_FS, sharpness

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


class Hop(NamedTuple):
    """Each is measured from its own last sample, so that no offset can swamp the digits."""

    narrow: np.ndarray
    sharp: np.ndarray
    moved: float  # its zero, from that of the hop before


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
                values = np.append(self.values, self.guard.take(count))
                moved = values[-1]
                self.values = values - moved
                self.wide = np.append(self.wide[RATIO * HOP :] - moved, self._interpolate())
                narrow = np.convolve(self.wide, LOW_PASS, "valid")[::RATIO]
                yield Hop(narrow, sharpness(self.wide)[DELAY : DELAY + HOP], moved)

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
