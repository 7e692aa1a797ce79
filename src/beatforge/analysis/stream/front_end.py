"""From samples at any rate to hops of equal length at the networks' rate.

soxr would do for Python, but a microcontroller must be able to compute the very same values.
"""

import math
from collections.abc import Iterator

import numpy as np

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
    return (taps / taps.sum()).astype(np.float32)


LOW_PASS = _low_pass()
LAGS = np.arange(LOBES * STEPS + 1) / STEPS
KERNEL = np.sinc(LAGS) * np.kaiser(2 * len(LAGS) - 1, 7)[-len(LAGS) :]


class FrontEnd:
    """Every hop is computed from arrays of one shape, so the size of a chunk leaves no trace."""

    def __init__(self, fs: float) -> None:
        self.step, self.stretch = round(fs / WIDE_FS * ONE), max(fs / WIDE_FS, 1)
        self.reach = math.ceil(LOBES * self.stretch)
        self.pending, self.position = np.zeros(self.reach), self.reach * ONE
        self.wide = np.zeros(RATIO * (HOP + 2 * DELAY), np.float32)
        self.zero, self.held = math.nan, 0.0

    def push(self, samples: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The signal and its sharpness, for each hop that `samples` complete."""
        for start in range(0, len(samples), BLOCK):
            self.pending = np.append(self.pending, self._filled(samples[start : start + BLOCK]))
            while self._needed() < len(self.pending):
                self.wide = np.append(self.wide[RATIO * HOP :], self._interpolate())
                narrow = np.convolve(self.wide, LOW_PASS, "valid")[::RATIO]
                yield narrow, sharpness(self.wide)[DELAY : DELAY + HOP]

    def _filled(self, samples: np.ndarray) -> np.ndarray:
        """Measured from the first sample. A missing one repeats the one before."""
        known = ~np.isnan(samples)
        if math.isnan(self.zero):
            self.zero = float(samples[known.argmax()])
        values = np.append(self.held, samples.astype(np.float64) - self.zero)
        filled = values[np.maximum.accumulate(known * np.arange(1, len(values)))]
        self.held = filled[-1]
        return filled

    def _needed(self) -> int:
        return (self.position + (RATIO * HOP - 1) * self.step) // ONE + self.reach

    def _interpolate(self) -> np.ndarray:
        wholes, parts = np.divmod(self.position + self.step * np.arange(RATIO * HOP), ONE)
        taps = span(self.reach)[1:]
        weights = np.interp(np.abs(taps - parts[:, None] / ONE) / self.stretch, LAGS, KERNEL)
        wide = (around(self.pending, wholes, taps) * weights).sum(axis=1) / weights.sum(axis=1)
        self.position += self.step * RATIO * HOP
        used = self.position // ONE - self.reach
        self.pending, self.position = self.pending[used:], self.position - used * ONE
        return wide.astype(np.float32)
