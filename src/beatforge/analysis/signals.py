"""Checking a user's signal, and bridging its gaps."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis.outliers import without_outliers
from beatforge.analysis.stretches import Stretch, dead_stretches
from beatforge.dsp.resampling import resample
from beatforge.errors import InputError
from beatforge.limits import MAX_DAYS, MIN_DURATION_S, check_channels, check_length, check_rate

INFINITE = "the signal holds infinite values; mark missing samples with NaN"
NARROW_FS = 90  # at which beats, silences and fibrillation are looked for
SHORTEST_USUAL_MS = 20
SAFE_RANGE = (1e-9, 1e9)  # peak to peak; beyond it, powers of float32 samples lose their meaning


@dataclass(frozen=True)
class Signal:
    samples: np.ndarray  # 1-D and finite
    fs: float
    dead: list[Stretch]  # each is bridged by a straight line

    @cached_property
    def narrow(self) -> np.ndarray:
        return resample(self.samples, self.fs, NARROW_FS)


def as_signal(values: ArrayLike, fs: float) -> Signal:
    """Accept anything that holds one lead. The caller's array is never changed."""
    check_rate(fs)
    samples = as_vector(values)
    if not len(samples):
        raise InputError("the signal is empty")
    check_length(len(samples), fs)
    if len(samples) < MIN_DURATION_S * fs:
        raise InputError(
            f"the signal lasts {len(samples) / fs:.3g} s at {fs:g} Hz; "
            f"give at least {MIN_DURATION_S} s, and check the sampling rate"
        )
    size = _peak_to_peak(samples)
    if (cleaned := without_outliers(samples, fs, size)) is not samples:
        samples, size = cleaned, math.nan
    if not math.isfinite(size) and np.isinf(samples).any():
        raise InputError(INFINITE)
    dead = dead_stretches(samples, fs, has_nan=math.isnan(size))
    if math.isnan(size):
        size = float(np.fmax.reduce(samples)) - float(np.fmin.reduce(samples))
    if size > 0 and not SAFE_RANGE[0] < size < SAFE_RANGE[1]:
        samples = samples / size
    return Signal(_bridge(samples, dead) if dead else samples, float(fs), dead)


def as_column(values: ArrayLike) -> np.ndarray:
    """As `as_vector`, but an array is left in its own type, and so is not copied."""
    return values if isinstance(values, np.ndarray) and values.ndim == 1 else as_vector(values)


def as_vector(values: ArrayLike) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
        keeps_type = getattr(values, "dtype", None) == np.float32
        samples = np.asarray(values, np.float32 if keeps_type else np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"the samples must be real numbers: {error}") from None
    if samples.size and samples.size != max(samples.shape, default=1):
        raise InputError(f"the signal has shape {samples.shape}; pass one lead at a time")
    return samples.ravel()


def as_intervals(values: ArrayLike) -> np.ndarray:
    """Accept anything that holds RR intervals in milliseconds."""
    try:
        rr_ms = as_vector(values).astype(np.float64)
    except InputError:
        raise InputError("rr_ms must be one list of real numbers") from None
    if not len(rr_ms):
        raise InputError("rr_ms is empty; give at least one interval")
    faults = {"not finite": ~np.isfinite(rr_ms), "negative": rr_ms < 0, "zero": rr_ms == 0}
    for fault, wrong in faults.items():
        if wrong.any():
            at = int(wrong.argmax())
            raise InputError(f"rr_ms[{at}] is {fault} ({rr_ms[at]:g}); intervals must be above 0")
    if (usual := np.median(rr_ms)) < SHORTEST_USUAL_MS:
        raise InputError(f"rr_ms has a median of {usual:g}; give milliseconds, not seconds")
    if (days := rr_ms.sum() / 86_400_000) > MAX_DAYS:
        raise InputError(f"rr_ms adds up to {days:.3g} days; {MAX_DAYS} is the most")
    return rr_ms


def _peak_to_peak(samples: np.ndarray) -> float:
    return float(samples.max()) - float(samples.min())


def _bridge(samples: np.ndarray, dead: list[Stretch]) -> np.ndarray:
    """A copy in float32, to spare memory, and without the offset that would swamp those digits."""
    edges = np.array([stretch[:2] for stretch in dead]).ravel()
    spans = edges[np.isin(edges, edges[1:][np.diff(edges) == 0], invert=True)].reshape(-1, 2)
    bridged = np.zeros(len(samples), np.float32)
    if spans[0, 0] == 0 and spans[0, 1] == len(samples):
        return bridged
    np.subtract(samples, samples[0 if spans[0, 0] else spans[0, 1]], bridged, casting="same_kind")
    for start, end in spans.tolist():
        before, after = start - 1 if start else end, end if end < len(samples) else start - 1
        bridged[start:end] = np.linspace(bridged[before], bridged[after], end - start + 2)[1:-1]
    return bridged


@dataclass(frozen=True)
class Leads:
    """The caller's own arrays. Only a block at a time is checked, and perhaps copied."""

    columns: list[np.ndarray]
    fs: float

    @classmethod
    def of(cls, values: ArrayLike, fs: float) -> "Leads":
        """From one lead, or from (samples, leads)."""
        try:
            array = np.asanyarray(values)
        except ValueError:  # `as_vector` names the cause
            array = np.empty(0)
        if array.ndim < 2 or array.size in (0, max(array.shape)):
            return cls([as_column(values)], fs)
        if array.ndim > 2 or array.shape[0] < array.shape[1]:
            raise InputError(f"the signal has shape {array.shape}; pass (samples, leads)")
        check_channels(array.shape[1])
        return cls(list(array.T), fs)

    def signals(self, block: slice) -> list[Signal]:
        return [as_signal(each[block], self.fs) for each in self.columns]
