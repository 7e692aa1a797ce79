"""Filters along the last axis. None of them delays the signal."""

from functools import lru_cache

import numpy as np

TINY = 1e-30  # keeps a division by nothing finite
KNEE = 0.04  # `compand` is linear below this, and a square root above


def moving_mean(signal: np.ndarray, width: int) -> np.ndarray:
    """Average over a centred window whose `width` is a power of two, mirroring the ends.

    Summing by doubling is faster than a running sum, and rounding errors cannot accumulate.
    """
    if width & (width - 1):
        raise ValueError(f"width must be a power of two, not {width}")
    before, after = width // 2, (width - 1) // 2
    if signal.shape[-1] > before + 1:  # np.pad does the same, and takes ten times as long to start
        parts = signal[..., before:0:-1], signal, signal[..., -2 : -2 - after : -1]
        total = np.concatenate(parts, axis=-1)
    else:
        total = np.pad(signal, [(0, 0)] * (signal.ndim - 1) + [(before, after)], mode="reflect")
    for level in range(width.bit_length() - 1):
        total = total[..., : -(1 << level)] + total[..., 1 << level :]
    total /= width
    return total


def moving_rms(signal: np.ndarray, width: int) -> np.ndarray:
    """The root of the `moving_mean` of the square; never quite zero, so it is safe to divide by."""
    return np.sqrt(moving_mean(signal * signal, width)) + np.finfo(np.float32).tiny


def normalise(signal: np.ndarray, baseline_width: int, level_width: int) -> np.ndarray:
    """Remove the moving mean and divide by the moving RMS, so that offset and gain drop out."""
    centred = signal - moving_mean(signal, baseline_width)
    centred /= moving_rms(centred, level_width)
    return centred


def bridge_gaps(signal: np.ndarray) -> np.ndarray:
    """A copy of one channel with a straight line in place of each run of NaN."""
    if not len(known := np.flatnonzero(~np.isnan(signal))):
        return np.zeros_like(signal)
    return np.interp(np.arange(len(signal)), known, signal[known]).astype(signal.dtype)


def band_pass(signal: np.ndarray, fs: float, low_hz: float, high_hz: float) -> np.ndarray:
    """Apply a second-order Butterworth band-pass forwards and backwards."""
    from scipy.signal import sosfiltfilt  # slow to import, and `detect` does not need it

    return sosfiltfilt(_butterworth(fs, low_hz, min(high_hz, 0.49 * fs)), signal)


@lru_cache
def _butterworth(fs: float, low_hz: float, high_hz: float) -> np.ndarray:
    """Designing it takes longer than filtering a strip."""
    from scipy.signal import butter

    return butter(2, [low_hz, high_hz], "bandpass", fs=fs, output="sos")


def compand(values: np.ndarray, limit: float) -> np.ndarray:
    """Lift small values, in place. In 8 bits, a P wave would vanish beside the QRS complex."""
    divisors = np.abs(values)
    divisors += KNEE
    values /= np.sqrt(divisors, out=divisors)
    return values.clip(-limit, limit, out=values)
