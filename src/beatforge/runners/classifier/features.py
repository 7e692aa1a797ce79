"""What our classifier sees of each beat: its shape, how that differs from the usual, its timing.

Everything is relative to the neighbouring beats, so gain, polarity and patient drop out.
"""

from typing import NamedTuple

import numpy as np

from beatforge.dsp.filters import TINY, compand, moving_mean
from beatforge.dsp.peaks import centres_of_energy
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, interpolate_around

FS = 90  # no mains hum survives this rate
WIDE_FS = 360  # pacing spikes need this one
OFFSETS = np.arange(-30, 34)  # 0.33 s before the beat to 0.37 s after
P_WAVE, PR_SEGMENT, QRS = slice(6, 23), slice(20, 24), slice(22, 40)  # among the offsets
TRACES, MEASURES = 3, 24
WIDTH = TRACES * len(OFFSETS) + MEASURES
BASELINE_WIDTH = 128
NEIGHBOURS = 64  # beats that say what is usual
REACH = 5 * NEIGHBOURS // 2 + 4  # beats each way that a row depends on
FOURTH_DIFFERENCE = np.array([1, -4, 6, -4, 1], np.float32)
SHARP_FLOOR = 0.15  # of the QRS complex
RR_RANGE_S = (0.2, 3)
LIMIT = 1.5  # bounds the range that int8 must cover


class Cuts(NamedTuple):
    """A row for each beat, before it is compared with any other."""

    centres: np.ndarray  # in samples at FS
    shapes: np.ndarray
    sharp: np.ndarray


def describe_beats(signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
    """A row of `WIDTH` for each of one or more `beats`: three traces, then the measures."""
    wide = resample(signal, fs, WIDE_FS)
    return describe_resampled(wide, resample(wide, WIDE_FS, FS), beats * (FS / fs))


def describe_resampled(wide: np.ndarray, narrow: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """The same from a signal at `WIDE_FS` and at `FS`, and positions at `FS`. Any part will do."""
    first = max(int(positions[0]) - BASELINE_WIDTH, 0)
    end, ratio = int(positions[-1]) + BASELINE_WIDTH, WIDE_FS // FS
    wide, narrow = wide[ratio * first : ratio * end], narrow[first:end]
    return describe_cuts(cut_beats(narrow, sharpness(wide), positions - first))


def cut_beats(narrow: np.ndarray, sharp: np.ndarray, positions: np.ndarray) -> Cuts:
    level = narrow - moving_mean(narrow, BASELINE_WIDTH)
    centres = centres_of_energy(level, positions)
    shapes = interpolate_around(level, centres, OFFSETS)
    shapes -= shapes[:, PR_SEGMENT].mean(axis=1, keepdims=True)
    return Cuts(centres, shapes, around(sharp, np.floor(centres + 0.5).astype(np.int64), OFFSETS))


def describe_cuts(cuts: Cuts) -> np.ndarray:
    centres, shapes, sharp = cuts
    log_rr = _log_intervals(centres / FS)
    weights = _typicality(shapes[:, QRS], log_rr)
    usual = _local_mean(shapes, weights)
    size = np.ptp(usual[:, QRS], axis=1, keepdims=True) + TINY
    upright = np.where(usual[:, QRS].max(axis=1, keepdims=True) < size / 2, -1 / size, 1 / size)
    shapes, usual = shapes * upright, usual * upright

    rows = np.empty((len(centres), WIDTH), np.float32)
    traces = rows[:, :-MEASURES].reshape(len(rows), TRACES, -1)
    traces[:, 0], traces[:, 1] = shapes, shapes - usual
    floor = sharp.mean(axis=1, keepdims=True) / SHARP_FLOOR
    level = np.hypot(size, floor)
    traces[:, 2] = sharp / level * (size / level)  # fades where hum or muscle would drown a spike
    measures = _likeness(shapes, usual, weights) + _timing(log_rr, weights)
    rows[:, -MEASURES:] = np.transpose(measures)
    return compand(rows, LIMIT)


def sharpness(wide: np.ndarray) -> np.ndarray:
    """The size, at `FS`, of what is too fast for that rate."""
    fast = np.convolve(wide, FOURTH_DIFFERENCE)
    np.abs(fast, out=fast)[-4:] = 0  # the signal ends there; it does not jump
    count = len(fast) // 4
    pairs = np.maximum(fast[: 4 * count : 2], fast[1 : 4 * count : 2])
    return np.maximum(pairs[::2], pairs[1::2])


def _log_intervals(times_s: np.ndarray) -> np.ndarray:
    """The interval before each beat. The first beat is taken to be on time."""
    intervals = np.diff(times_s).clip(*RR_RANGE_S)
    first = np.median(intervals[:8]) if len(intervals) else 1
    return np.log(np.append(first, intervals)).astype(np.float32)


def _typicality(complexes: np.ndarray, log_rr: np.ndarray) -> np.ndarray:
    """Weights that favour beats which are on time and alike, even in bigeminy."""
    on_time = np.exp(6 * (log_rr - _nearby_mean(log_rr, 8)).clip(-0.7, 0.1))
    sizes = np.ptp(complexes, axis=1) + TINY
    complexes = complexes / np.exp(_nearby_mean(np.log(sizes), NEIGHBOURS))[:, None]
    weights = on_time / np.maximum(np.ptp(complexes, axis=1), 1) ** 2
    for _ in range(2):
        weights = on_time / (_distance(complexes, _local_mean(complexes, weights)) + 0.03) ** 3
    return weights


def _likeness(shapes: np.ndarray, usual: np.ndarray, weights: np.ndarray) -> list[np.ndarray]:
    """For the QRS complex and the P wave: how near each is to the usual one, and to the last."""
    measures = []
    for part in (QRS, P_WAVE):
        own, model = np.diff(shapes[:, part]), np.diff(usual[:, part])
        apart = _distance(own, model)
        scatter = _local_mean(apart, weights) + 1e-3
        norms = [_distance(each, 0) + 1e-3 for each in (own, model)]
        measures += [
            np.log(apart / scatter + 0.1) / 2,
            np.log(scatter / norms[1]) / 4,
            1 - (own * model).mean(axis=1) / (norms[0] * norms[1]),
            np.log(norms[0] / norms[1]),
            *(np.log(_distance(own, _shifted(own, lag)) / scatter + 0.1) / 2 for lag in (1, 2)),
        ]
    return measures


def _timing(log_rr: np.ndarray, weights: np.ndarray) -> list[np.ndarray]:
    following = _shifted(log_rr, -1)
    usual = _local_mean(log_rr, weights, 16)
    changes = [log_rr - _shifted(log_rr, lag) for lag in (1, 2, 3)]
    unrepeated = np.abs(changes).min(axis=0)  # small in any rhythm with a pattern
    return [
        log_rr,
        usual,
        *changes[:2],
        log_rr - following,
        log_rr - usual,
        log_rr - _nearby_mean(log_rr, 8),
        log_rr - _local_mean(log_rr, weights, 2 * NEIGHBOURS),
        np.logaddexp(log_rr, following) - np.log(2) - usual,  # zero for a compensatory pause
        _nearby_mean(np.sqrt(np.abs(changes[0])), 16) ** 2,
        _nearby_mean(np.sqrt(unrepeated), 16) ** 2 * 4,
        _nearby_mean(np.sqrt(unrepeated), NEIGHBOURS) ** 2 * 4,
    ]


def _local_mean(values: np.ndarray, weights: np.ndarray, width: int = NEIGHBOURS) -> np.ndarray:
    return (_nearby_mean(values.T * weights, width) / _nearby_mean(weights, width)).T


def _nearby_mean(values: np.ndarray, width: int) -> np.ndarray:
    """Beats too few to fill half of `width` all count alike."""
    if values.shape[-1] <= width // 2:
        return np.broadcast_to(values.mean(axis=-1, keepdims=True), values.shape)
    return moving_mean(values, width)


def _distance(first: np.ndarray, second: np.ndarray | float) -> np.ndarray:
    gap = first - second
    return np.sqrt(np.einsum("ij,ij->i", gap, gap) / gap.shape[1])


def _shifted(values: np.ndarray, lag: int) -> np.ndarray:
    return values.take(np.arange(len(values)) - lag, axis=0, mode="clip")
