"""Checking a user's signal, and bridging its gaps."""

import math
import numbers
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from beatforge.errors import InputError

MIN_FS = 50
MIN_DURATION_S = 1
SAFE_RANGE = (1e-9, 1e9)  # peak to peak; beyond it, powers of float32 samples lose their meaning


@dataclass(frozen=True)
class Signal:
    samples: np.ndarray  # 1-D and finite
    fs: float
    missing: np.ndarray | None = None  # true where a gap was bridged by a straight line


def as_signal(values: ArrayLike, fs: float) -> Signal:
    """Accept anything that holds one lead. The caller's array is never changed."""
    if not isinstance(fs, numbers.Real) or not math.isfinite(fs):
        raise InputError(f"fs must be the sampling rate in Hz, not {fs!r}")
    if fs < MIN_FS:
        raise InputError(f"a sampling rate of {fs:g} Hz is too low; {MIN_FS} Hz is the least")
    samples, missing = _as_vector(values), None
    if len(samples) < MIN_DURATION_S * fs:
        raise InputError(
            f"the signal lasts {len(samples) / fs:.3g} s at {fs:g} Hz; "
            f"give at least {MIN_DURATION_S} s, and check the sampling rate"
        )
    size = _peak_to_peak(samples)
    if not math.isfinite(size):
        if np.isinf(samples).any():
            raise InputError("the signal holds infinite values; mark missing samples with NaN")
        missing = np.isnan(samples)
        samples = _bridge(samples, missing)
        size = _peak_to_peak(samples)
    if size and not SAFE_RANGE[0] < size < SAFE_RANGE[1]:
        samples = samples / size
    return Signal(samples, float(fs), missing)


def _as_vector(values: ArrayLike) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
        keeps_type = getattr(values, "dtype", None) == np.float32
        samples = np.asarray(values, np.float32 if keeps_type else np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"the samples must be real numbers: {error}") from None
    if not samples.size:
        raise InputError("the signal is empty")
    if samples.size != max(samples.shape, default=1):
        raise InputError(f"the signal has shape {samples.shape}; pass one lead at a time")
    return samples.ravel()


def _peak_to_peak(samples: np.ndarray) -> float:
    return float(samples.max()) - float(samples.min())


def _bridge(samples: np.ndarray, missing: np.ndarray) -> np.ndarray:
    if missing.all():
        return np.zeros_like(samples)
    bridged = samples.copy()
    known = np.flatnonzero(~missing)
    bridged[missing] = np.interp(np.flatnonzero(missing), known, samples[known])
    return bridged
