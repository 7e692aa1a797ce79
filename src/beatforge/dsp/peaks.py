"""Picking and placing peaks."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.dsp.filters import TINY
from beatforge.dsp.windows import around, interpolate_around, runs, span

ENERGY_REACH = 12
STRAY, FURTHEST = 1.5, 6  # samples that a mark must be off to be moved, and may be moved
ALIKE = 0.85  # a correlation
MODEL_BEATS = 64
COMPLEX_REACH, SHIFT = 6, 3  # samples each way: of a complex, and that a mark may be off by


def local_maxima(values: np.ndarray, threshold: float) -> np.ndarray:
    """Indices above `threshold` that no neighbour exceeds; the first of each plateau."""
    padded = np.concatenate([[-np.inf], values, [-np.inf]], dtype=values.dtype)
    middle = padded[1:-1]  # contiguous, as `values` may not be
    return np.flatnonzero((middle > threshold) & (middle > padded[:-2]) & (middle >= padded[2:]))


def region_maxima(values: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """The index of the largest value in each run of true `inside`."""
    return np.array([start + values[start:end].argmax() for start, end in runs(inside)], np.int64)


def strongest(positions: np.ndarray, strengths: np.ndarray, distance: float) -> np.ndarray:
    """Indices that sort `positions`, without the weaker of any two closer than `distance`."""
    kept = np.argsort(positions, kind="stable")
    while (close := np.diff(positions[kept]) < distance).any():
        rising = np.diff(strengths[kept]) > 0
        beaten = np.append(close & rising, False) | np.append(False, close & ~rising)
        # Only a peak that itself survives may remove its neighbour.
        drop = np.append(close & ~beaten[1:], False) | np.append(False, close & ~beaten[:-1])
        kept = kept[~drop]
    return kept


def snap_to_extremum(signal: np.ndarray, positions: np.ndarray, radius: int) -> np.ndarray:
    """Move each position to the largest deflection within `radius`, to a fraction of a sample."""
    nearest = np.rint(positions).astype(np.int64)
    peaks = nearest + np.abs(around(signal, nearest, span(radius))).argmax(axis=1) - radius
    before, at, after = around(signal, span(1), peaks)
    curvature = before - 2 * at + after
    vertex = np.divide(before - after, 2 * curvature, np.zeros_like(at), where=curvature != 0)
    return peaks + vertex.clip(-0.5, 0.5)


def centres_of_energy(signal: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """The middle of each QRS complex at 90 Hz. Its largest deflection may jump from R to S."""
    # Halves go up: rounding them to even would depend on where the signal was cut.
    nearest, offsets = np.floor(positions + 0.5).astype(np.int64), span(ENERGY_REACH)
    slopes = np.diff(around(signal, offsets, nearest), axis=0)  # long rows are far quicker
    energy = (slopes / (np.abs(slopes).max(axis=0) + TINY)) ** 2
    middles, shifts = offsets[1:].astype(np.float32) - 0.5, np.zeros(len(nearest), np.float32)
    for _ in range(3):
        near = energy * np.maximum(81 - (middles[:, None] - shifts) ** 2, 0)
        # Not `@`: BLAS rounds a column by its place in the matrix, and so by where a chunk is cut.
        shifts = np.einsum("w,wb->b", middles, near) / (near.sum(axis=0) + TINY)
    return nearest + shifts


def median(rows: np.ndarray, axis: int) -> np.ndarray:
    """As `np.median`, for values with no NaN. A few dozen are sorted several times as fast."""
    ordered, count = np.sort(rows, axis), rows.shape[axis]
    return (ordered.take((count - 1) // 2, axis) + ordered.take(count // 2, axis)) / 2


def cosines(windows: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """How alike each of `windows`, along their last axis, is to the `usual` one."""
    sizes = np.sqrt(np.einsum("...w,...w", windows, windows))
    return np.einsum("...w,w", windows, usual) / (sizes * np.sqrt(usual @ usual) + TINY)


def likeness(windows: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """As `cosines`, but it is 1 only if the size is the same too."""
    return (
        2
        * np.vecdot(windows, usual)
        / (np.vecdot(windows, windows) + np.vecdot(usual, usual) + TINY)
    )


def likeness_by_shift(signal: np.ndarray, positions: np.ndarray, models: np.ndarray) -> np.ndarray:
    """For each position at 90 Hz, a row of how like its slopes are to those at `models`."""

    def slopes(marks: np.ndarray, reach: int) -> np.ndarray:
        return np.diff(around(signal, np.rint(marks).astype(np.int64), span(reach)))

    usual = median(slopes(models[:: 1 + len(models) // MODEL_BEATS], COMPLEX_REACH), axis=0)
    own = slopes(positions, COMPLEX_REACH + SHIFT)
    return likeness(sliding_window_view(own, len(usual), axis=1), usual)


def on_one_wave(signal: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Mark all complexes of the usual shape at one point, even if R and S are of one size."""
    if len(positions) < 3:
        return positions
    lags, offsets = positions - centres_of_energy(signal, positions), span(ENERGY_REACH)
    usual_lag = np.partition(lags, len(lags) // 2)[len(lags) // 2]  # never between two waves
    strays = np.flatnonzero(np.abs(lags - usual_lag) > STRAY)
    models = np.delete(positions, strays)
    models = models[:: 1 + len(models) // MODEL_BEATS]
    usual = median(interpolate_around(signal, models, offsets), axis=0)

    nearest = np.rint(positions[strays]).astype(np.int64)
    rows = around(signal, nearest, span(ENERGY_REACH + FURTHEST))
    alike = cosines(sliding_window_view(rows, len(offsets), axis=1), usual)
    best = snap_to_extremum(signal, nearest + alike.argmax(axis=1) - FURTHEST, radius=1)
    moved = positions.copy()
    moved[strays] = np.where(alike.max(axis=1) > ALIKE, best, positions[strays])
    return moved
