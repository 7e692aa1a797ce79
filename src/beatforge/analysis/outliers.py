"""Outliers: samples that no heart can have made, such as an ADC gives as it powers up."""

import warnings

import numpy as np

from beatforge.dsp.windows import around, span

OUTLIER = 12  # times the usual range. The models' sense of scale survives several times as much
PIECE_S = 2.5  # holds a beat at any rate
PIECES = (4, 64)  # the fewest and the most that say what is usual
WIDEST = 4  # samples
BLOCK = 1 << 20


def without_outliers(samples: np.ndarray, fs: float, extent: float = np.nan) -> np.ndarray:
    """A copy with NaN for each outlier, or `samples` itself if none. `extent` is their range."""
    size = min(round(PIECE_S * fs), len(samples) // PIECES[0])
    if size < 2 * WIDEST:
        return samples
    with warnings.catch_warnings(action="ignore"):  # about overflow, and pieces with no sample
        pieces = samples[: len(samples) // size * size].reshape(-1, size)
        ranges = _range(pieces[:: 1 + len(pieces) // PIECES[1]])
        known = np.sort(ranges[~np.isnan(ranges)])
        usual = known[(len(known) - 1) * 3 // 4] if len(known) else 0
        if not 0 < OUTLIER * usual < (_range(samples) if np.isnan(extent) else extent):
            return samples
        outliers = [
            _outliers_in(samples, start, OUTLIER * usual, size)
            for start in range(0, len(samples), BLOCK)
        ]
    if not len(places := np.concatenate(outliers)):
        return samples
    samples = samples.copy()
    samples[places] = np.nan
    return samples


def _outliers_in(samples: np.ndarray, start: int, limit: float, size: int) -> np.ndarray:
    """The indices in one block of samples that jump, and lie far outside their surroundings."""
    first = max(start - 1, 0)
    steps = np.abs(np.diff(samples[first : start + BLOCK + 1]))
    jumps = first + np.flatnonzero(steps > limit)
    if len(jumps) > 4 * max(len(steps) / size, WIDEST):  # so many are the signal's own
        return jumps[:0]
    suspects = np.unique((jumps[:, None] + span(WIDEST)).clip(0, len(samples) - 1))
    centres = suspects.clip(size, len(samples) - 1 - size)
    shares = WIDEST / (2 * size), 0.5, 1 - WIDEST / (2 * size)
    rows = around(samples, centres, span(size))
    low, middle, high = np.nanquantile(rows, shares, axis=1, method="nearest").reshape(3, -1)
    far = np.abs(samples[suspects] - middle) > np.maximum(limit, OUTLIER * (high - low))
    return suspects[far & np.isfinite(samples[suspects])]


def _range(values: np.ndarray) -> np.ndarray:
    return np.fmax.reduce(values, axis=-1) - np.fmin.reduce(values, axis=-1)
