"""Steadying marks that slide about on a slow wave, where they would pass for variability."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.dsp.peaks import ALIKE, cosines, median
from beatforge.dsp.windows import around, span

FINEST_HZ = 250
REACH_S, FURTHEST_S, SLOPE_S = 0.1, 0.024, 0.02
WANDER_S = 0.005  # a standard deviation; marks on a sharp wave have far less
FEWEST, PROBES = 5, 64  # beats


def lined_up(signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
    """If the marks wander, those of the usual shape move to where they match it best."""
    probes = beats[:: 1 + len(beats) // PROBES]
    if len(probes) < FEWEST:
        return beats
    step = max(int(fs // FINEST_HZ), 1)
    reach, furthest, lag = (round(each * fs / step) for each in (REACH_S, FURTHEST_S, SLOPE_S / 2))
    lag = max(lag, 1)

    def slopes(marks: np.ndarray) -> np.ndarray:
        """By mark, then by shift."""
        rows = around(signal, marks, step * span(reach + furthest + lag))
        return sliding_window_view(rows[:, 2 * lag :] - rows[:, : -2 * lag], 2 * reach + 1, axis=1)

    usual = median(slopes(probes)[:, furthest], axis=0)

    def shifts(marks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With whether each has the usual shape there."""
        shapes = slopes(marks)
        best = np.einsum("msw,w->ms", shapes, usual).argmax(axis=1)
        return step * (best - furthest), cosines(shapes[np.arange(len(marks)), best], usual) > ALIKE

    moves, alike = shifts(probes)
    if alike.mean() < 0.5 or moves[alike].std() < WANDER_S * fs:
        return beats
    moves, alike = shifts(beats)
    return (beats + moves * alike).clip(0, len(signal) - 1)
