"""What our delineator sees of each beat: 1.4 s of signal, beside the mean of the beats like it.

Noise and the waves of fibrillation average out of that mean; a true P wave stays.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.dsp.filters import TINY, compand, moving_mean
from beatforge.dsp.peaks import centres_of_energy
from beatforge.dsp.windows import around, interpolate_around, span

FS = 90  # no mains hum survives this rate, and twice it places the waves no better
OFFSETS = np.arange(-48, 80)  # 0.53 s before the beat to 0.89 s after
PR_SEGMENT, QRS = slice(38, 42), slice(39, 59)  # among the offsets
TRACES = 5
BASELINE_WIDTH = 128
NEIGHBOURS = 6  # each way
LIMIT = 1.5  # bounds the range that int8 must cover


def describe_waves(resampled: np.ndarray, beats: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centre of each beat, and its window: (beats, offsets, traces). All are at `FS`."""
    level = resampled - moving_mean(resampled, BASELINE_WIDTH)
    centres = centres_of_energy(level, beats)
    own = interpolate_around(level, centres, OFFSETS)
    own -= own[:, PR_SEGMENT].mean(axis=1, keepdims=True)
    whole = (centres + OFFSETS[0] / 2 > 0) & (centres + OFFSETS[-1] / 2 < len(level))
    usual = _mean_of_alike(own, whole)

    size = np.ptp(usual[:, QRS], axis=1, keepdims=True) + TINY
    upright = np.where(usual[:, QRS].max(axis=1, keepdims=True) < size / 2, -1 / size, 1 / size)
    windows = np.empty((len(beats), len(OFFSETS), TRACES), np.float32)
    for index, trace in enumerate((own * upright, usual * upright)):
        windows[..., index + 2] = compand(2 * np.gradient(trace, axis=1), LIMIT)
        windows[..., index] = compand(trace, LIMIT)
    windows[..., 4] = _rhythm(centres, len(level))
    return centres, windows


def _mean_of_alike(own: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Weigh the neighbours by how like each beat's their QRS complex is, in shape and size."""
    complexes = own[:, QRS] - own[:, QRS].mean(axis=1, keepdims=True)
    energy = np.einsum("bw,bw->b", complexes, complexes)
    products = (complexes[:, None] @ _neighbourhoods(complexes))[:, 0]
    likeness = 2 * products / (energy[:, None] + _neighbourhoods(energy) + TINY)
    weights = likeness.clip(0.01) ** 8 * _neighbourhoods(whole)
    weights[:, NEIGHBOURS] = 1
    weights /= weights.sum(axis=1, keepdims=True)
    return (_neighbourhoods(own) @ weights[..., None])[..., 0]


def _neighbourhoods(rows: np.ndarray) -> np.ndarray:
    """A view with a last axis of each row's neighbours, which are zero beyond the ends."""
    nothing = np.zeros((NEIGHBOURS, *rows.shape[1:]), rows.dtype)
    return sliding_window_view(np.concatenate([nothing, rows, nothing]), 2 * NEIGHBOURS + 1, 0)


def irregularity(centres: np.ndarray) -> np.ndarray:
    """From 0 to 1, by the usual change from one interval to the next: 0.5 is a change of 6%."""
    intervals = np.diff(centres, prepend=np.nan, append=np.nan)
    changes = np.nan_to_num(np.abs(np.diff(np.log(intervals.clip(1)))), nan=0.05)
    nearby = np.sort(around(changes, np.arange(len(centres)), span(NEIGHBOURS)), axis=1)
    return np.sqrt(nearby[:, NEIGHBOURS - 1]).clip(0, 0.5) * 2


def _rhythm(centres: np.ndarray, length: int) -> np.ndarray:
    """How irregular the beats are, with a dip at each neighbour and beyond the signal's ends."""
    intervals = np.diff(centres, prepend=-np.inf, append=np.inf).astype(np.float32)[:, None]
    offsets, irregular = OFFSETS.astype(np.float32), irregularity(centres).astype(np.float32)
    apart = np.minimum(offsets + intervals[:-1], intervals[1:] - offsets)
    trace = np.minimum(irregular[:, None], np.maximum(apart, 0) * (10 / FS) - 1)
    for index in np.flatnonzero((centres + OFFSETS[0] < 0) | (centres + OFFSETS[-1] >= length)):
        places = centres[index] + OFFSETS
        trace[index, (places < 0) | (places >= length)] = -LIMIT
    return trace
