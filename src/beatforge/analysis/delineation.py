"""From a delineator's estimates to waves that are whole, in order and apart."""

from collections.abc import Callable

import numpy as np

from beatforge.analysis.signals import Signal
from beatforge.analysis.stretches import Stretch, long_gaps, overlap, unbroken_pieces
from beatforge.runners.labels import POINTS, QRS, P, T
from beatforge.runners.waves import WaveDelineator

Delineator = Callable[[np.ndarray, float, np.ndarray], np.ndarray]  # (signal, fs, beats) to points

NUDGE_S = 0.04  # a boundary gives way by this much; a wave that needs more is hidden in another
UNCONDUCTED = ["V", "F", "Q"]  # labels of beats that a P wave seldom leads


def mark_waves(
    delineator: WaveDelineator,
    lead: Signal,
    beats: np.ndarray,
    labels: np.ndarray,
    stretches: list[Stretch],
) -> tuple[np.ndarray, np.ndarray]:
    """A row of `POINTS` for each beat of a lead, and whether the end of its T wave is in doubt.

    Waves that reach into `stretches` are left out.
    """
    points, in_doubt = np.full((len(beats), len(POINTS)), np.nan), np.zeros(len(beats), bool)
    for signal, own, first, rows in unbroken_pieces(lead.samples, lead.fs, beats, stretches):
        unconducted = np.isin(labels[rows], UNCONDUCTED)
        estimates, in_doubt[rows] = delineator.estimate(signal, lead.fs, own, unconducted)
        points[rows] = first + _settled(estimates, own, len(signal), lead.fs)
    gaps = long_gaps(stretches, lead.fs)
    for wave in (P, QRS, T):
        broken = overlap(gaps, points[:, wave.start], points[:, wave.stop - 1]) > 0
        points[broken, wave] = np.nan
    return points, in_doubt


def in_order(points: np.ndarray) -> np.ndarray:
    """Blank each wave that reaches into the next beat's, as where the lead or the block changes."""
    for wave in (T, QRS):
        late = points[:-1, wave.stop - 1] >= np.fmin.reduce(points[1:], axis=1)
        points[:-1][late, wave] = np.nan
    return points


def find_waves(
    delineator: Delineator, signal: np.ndarray, fs: float, beats: np.ndarray
) -> np.ndarray:
    """A row of `POINTS` for each beat of an unbroken signal: whole samples, or NaN for no wave.

    Read row by row, the points rise strictly.
    """
    if not len(beats):
        return np.empty((0, len(POINTS)))
    return _settled(delineator(signal, fs, beats), beats, len(signal), fs)


def _settled(estimates: np.ndarray, beats: np.ndarray, length: int, fs: float) -> np.ndarray:
    points = np.rint(estimates)
    for wave in (P, QRS, T):
        cut_off = (points[:, wave.start] < 0) | (points[:, wave.stop - 1] >= length)
        points[cut_off, wave] = np.nan
    p, qrs, t = points[:, P], points[:, QRS], points[:, T]

    middles = (beats[1:] + beats[:-1]) // 2
    qrs[:, 0] = qrs[:, 0].clip(np.append(0, middles + 1), beats - 1)
    qrs[:, 1] = qrs[:, 1].clip(beats + 1, np.append(middles, length - 1))
    qrs[(qrs[:, 0] < 0) | (qrs[:, 1] <= beats)] = np.nan  # the beat is the first or last sample
    onsets, ends = np.fmin(qrs[:, 0], beats), np.fmax(qrs[:, 1], beats)
    _confine(t, ends, np.append(onsets[1:], length), NUDGE_S * fs)
    _confine(p, np.append(-1, np.fmax(ends, t[:, -1])[:-1]), onsets, NUDGE_S * fs)
    return points


def _confine(waves: np.ndarray, after: np.ndarray, before: np.ndarray, nudge: float) -> None:
    """Put rows of onset, peak and end strictly between two bounds, in place, or blank them."""
    onset, end = np.maximum(waves[:, 0], after + 1), np.minimum(waves[:, 2], before - 1)
    fits = (onset - waves[:, 0] <= nudge) & (waves[:, 2] - end <= nudge) & (end - onset >= 2)
    waves[:] = np.column_stack([onset, waves[:, 1].clip(onset + 1, end - 1), end])
    waves[~fits] = np.nan


def wave_intervals_ms(
    points: np.ndarray, in_doubt: np.ndarray, rr_ms: np.ndarray, fs: float
) -> dict[str, np.ndarray]:
    """PR, QRS and QT of each beat, and QT corrected by Fridericia with the interval before it."""
    at = dict(zip(POINTS, points.T * (1000 / fs), strict=True))
    qt_ms = np.where(in_doubt, np.nan, at["t_off"] - at["qrs_on"])
    return {
        "pr_ms": at["qrs_on"] - at["p_on"],
        "qrs_ms": at["qrs_off"] - at["qrs_on"],
        "qt_ms": qt_ms,
        "qtc_ms": qt_ms / np.cbrt(rr_ms / 1000),
    }
