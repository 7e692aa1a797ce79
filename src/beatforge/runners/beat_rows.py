"""What our networks see of each beat: its shape, how that differs from the usual, its timing.

Everything is relative to the neighbouring beats, so gain, polarity and patient drop out.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from beatforge.dsp.filters import TINY, compand, moving_mean
from beatforge.dsp.peaks import centres_of_energy
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, in_chunks, interpolate_around
from beatforge.runners import series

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
LIMIT = 1.5  # bounds the range that int8 must cover


class Segments(NamedTuple):
    """The signal around each beat, a row each."""

    centres: np.ndarray  # in samples at FS
    waveforms: np.ndarray
    sharp: np.ndarray


def describe_beats(signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
    """A row of `WIDTH` for each of one or more `beats`: three traces, then the measures."""
    return over_segments(describe_segments, signal, fs, beats)


def over_segments(
    function: Callable[[Segments], np.ndarray],
    signal: np.ndarray,
    fs: float,
    beats: np.ndarray,
    margin: int = 0,
) -> np.ndarray:
    """A row for each beat, from a `function` that looks `margin` beats beyond `REACH`."""
    wide, ratio = resample(signal, fs, WIDE_FS), WIDE_FS // FS
    narrow = resample(wide, WIDE_FS, FS)

    def of_chunk(positions: np.ndarray) -> np.ndarray:
        first, end = max(int(positions[0]) - BASELINE_WIDTH, 0), int(positions[-1]) + BASELINE_WIDTH
        sharp = sharpness(wide[ratio * first : ratio * end])
        return function(cut_beats(narrow[first:end], sharp, positions - first))

    return in_chunks(of_chunk, beats * (FS / fs), series.CHUNK, REACH + margin)


def cut_beats(narrow: np.ndarray, sharp: np.ndarray, positions: np.ndarray) -> Segments:
    level = narrow - moving_mean(narrow, BASELINE_WIDTH)
    centres = centres_of_energy(level, positions)
    waveforms = interpolate_around(level, centres, OFFSETS)
    waveforms -= waveforms[:, PR_SEGMENT].mean(axis=1, keepdims=True)
    nearest = np.floor(centres + 0.5).astype(np.int64)
    return Segments(centres, waveforms, around(sharp, nearest, OFFSETS))


def describe_segments(segments: Segments) -> np.ndarray:
    centres, waveforms, sharp = segments
    log_rr = series.log_intervals(centres / FS)
    weights = _typicality(waveforms[:, QRS], log_rr)
    usual = series.weighted_mean(waveforms, weights, NEIGHBOURS)
    size = np.ptp(usual[:, QRS], axis=1, keepdims=True) + TINY
    upright = np.where(usual[:, QRS].max(axis=1, keepdims=True) < size / 2, -1 / size, 1 / size)
    waveforms, usual = waveforms * upright, usual * upright

    rows = np.empty((len(centres), WIDTH), np.float32)
    traces = rows[:, :-MEASURES].reshape(len(rows), TRACES, -1)
    traces[:, 0], traces[:, 1] = waveforms, waveforms - usual
    floor = sharp.mean(axis=1, keepdims=True) / SHARP_FLOOR
    level = np.hypot(size, floor)
    traces[:, 2] = sharp / level * (size / level)  # fades where hum or muscle would drown a spike
    measures = _likeness(waveforms, usual, weights) + _timing(log_rr, weights)
    rows[:, -MEASURES:] = np.transpose(measures)
    return compand(rows, LIMIT)


def sharpness(wide: np.ndarray) -> np.ndarray:
    """The size, at `FS`, of what is too fast for that rate."""
    fast = np.convolve(wide, FOURTH_DIFFERENCE)
    np.abs(fast, out=fast)[-4:] = 0  # the signal ends there; it does not jump
    count = len(fast) // 4
    pairs = np.maximum(fast[: 4 * count : 2], fast[1 : 4 * count : 2])
    return np.maximum(pairs[::2], pairs[1::2])


def _typicality(complexes: np.ndarray, log_rr: np.ndarray) -> np.ndarray:
    """Weights that favour beats which are on time and alike, even in bigeminy."""
    on_time = np.exp(6 * (log_rr - series.nearby_mean(log_rr, 8)).clip(-0.7, 0.1))
    sizes = np.ptp(complexes, axis=1) + TINY
    complexes = complexes / np.exp(series.nearby_mean(np.log(sizes), NEIGHBOURS))[:, None]
    weights = on_time / np.maximum(np.ptp(complexes, axis=1), 1) ** 2
    for _ in range(2):
        usual = series.weighted_mean(complexes, weights, NEIGHBOURS)
        weights = on_time / (series.distance(complexes, usual) + 0.03) ** 3
    return weights


def _likeness(waveforms: np.ndarray, usual: np.ndarray, weights: np.ndarray) -> list[np.ndarray]:
    """For the QRS complex and the P wave: how near each is to the usual one, and to the last."""
    measures = []
    for part in (QRS, P_WAVE):
        own, model = np.diff(waveforms[:, part]), np.diff(usual[:, part])
        apart = series.distance(own, model)
        scatter = series.weighted_mean(apart, weights, NEIGHBOURS) + 1e-3
        norms = [series.distance(each, 0) + 1e-3 for each in (own, model)]
        measures += [
            np.log(apart / scatter + 0.1) / 2,
            np.log(scatter / norms[1]) / 4,
            1 - (own * model).mean(axis=1) / (norms[0] * norms[1]),
            np.log(norms[0] / norms[1]),
            *(
                np.log(series.distance(own, series.shifted(own, lag)) / scatter + 0.1) / 2
                for lag in (1, 2)
            ),
        ]
    return measures


def _timing(log_rr: np.ndarray, weights: np.ndarray) -> list[np.ndarray]:
    following = series.shifted(log_rr, -1)
    usual = series.weighted_mean(log_rr, weights, 16)
    changes = [log_rr - series.shifted(log_rr, lag) for lag in (1, 2, 3)]
    unrepeated = np.abs(changes).min(axis=0)  # small in any rhythm with a pattern
    return [
        log_rr,
        usual,
        *changes[:2],
        log_rr - following,
        log_rr - usual,
        log_rr - series.nearby_mean(log_rr, 8),
        log_rr - series.weighted_mean(log_rr, weights, 2 * NEIGHBOURS),
        np.logaddexp(log_rr, following) - np.log(2) - usual,  # zero for a compensatory pause
        series.nearby_mean(np.sqrt(np.abs(changes[0])), 16) ** 2,
        series.nearby_mean(np.sqrt(unrepeated), 16) ** 2 * 4,
        series.nearby_mean(np.sqrt(unrepeated), NEIGHBOURS) ** 2 * 4,
    ]
