"""The detectors of a stream, which run on the last few seconds again after each hop."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from beatforge.analysis.detection import Detector
from beatforge.analysis.stream.front_end import HOP
from beatforge.dsp.filters import TINY, moving_mean
from beatforge.dsp.peaks import region_maxima, strongest
from beatforge.dsp.windows import around
from beatforge.runners import heatmap, qvat
from beatforge.runners.heatmap import HeatmapDetector
from beatforge.runners.qvat import Qvat

# In samples at FS.
WINDOW = 384
LAG = 120  # a beat's age when it is settled, unless a low rate leaves less room
SLACK = 6  # a mark may move by this much between two looks
EDGE = 6  # nearer an end than this, a mark is made by the end itself
KEPT_MARKS = 16
AHEAD = 1  # beats that are too young to settle, and are seen; more are dear, and gain nothing

WIDTH, PAST = round(qvat.VARIANCE_S * heatmap.FS), round(qvat.THRESHOLD_S * heatmap.FS)
FAINT = 1e-3  # a smaller variance is rounding error on a flat line


class StreamDetector:
    def __init__(self, detector: Detector, lag: int) -> None:
        assert isinstance(detector, HeatmapDetector | Qvat)
        self.detector = TrailingQvat(detector.k) if isinstance(detector, Qvat) else detector
        self.lag = lag
        self.marks = np.empty((2, 0))  # the positions and strengths of the latest settled ones
        self.energies: deque[float] = deque(maxlen=heatmap.LEVEL_WIDTH // HOP)
        self.cubes: deque[float] = deque(maxlen=heatmap.LEVEL_WIDTH // HOP)

    def find(self, narrow: np.ndarray, end: int, last: float) -> np.ndarray:
        """The beats that have not been reported, with those that are still too young.

        `narrow` ends at the position `end`, and the signal at `last`.
        """
        positions, strengths = self.detector.marks(self._prepared(narrow[-WINDOW:]))
        positions = positions + (end - WINDOW)
        settled = self.marks[0, -1:] + heatmap.REFRACTORY_S * heatmap.FS
        first = max(end - self.lag - HOP - SLACK, EDGE, *settled)
        new = (positions >= first) & (positions < min(end, last) - EDGE)
        if not new.any():
            return positions[new]
        marks = np.hstack([self.marks, [positions[new], strengths[new]]])
        self.marks = marks[:, marks[0] < end - self.lag][:, -KEPT_MARKS:]
        return positions[new][self.detector.are_beats(*marks)[-new.sum() :]]

    def _prepared(self, window: np.ndarray) -> np.ndarray:
        """As offline, but the level and the polarity are summed a hop at a time."""
        centred = window - moving_mean(window, heatmap.BASELINE_WIDTH)
        self.energies.append(np.square(centred[-HOP:]).mean())
        level = math.sqrt(sum(self.energies) / len(self.energies)) + TINY
        prepared = (centred / level).clip(-heatmap.LIMIT, heatmap.LIMIT).astype(np.float32)
        self.cubes.append((prepared[-HOP:] ** 3).sum())
        return -prepared if sum(self.cubes) < 0 else prepared


@dataclass(frozen=True)
class TrailingQvat:
    """QVAT with a threshold from the second before each sample.

    It takes the input of our own detector, which is already limited to about 3 to 43 Hz.
    """

    k: float

    def marks(self, prepared: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        places = np.arange(len(prepared))
        variance = around(prepared, places, np.arange(WIDTH) - WIDTH // 2).var(axis=1)
        past = around(variance, places, -np.arange(PAST))
        threshold = past.min(axis=1) + self.k * np.ptp(past, axis=1)
        peaks = region_maxima(np.abs(prepared), variance > threshold + FAINT)
        peaks = peaks[strongest(peaks, variance[peaks], qvat.REFRACTORY_S * heatmap.FS)]
        return peaks, variance[peaks]

    def are_beats(self, _: np.ndarray, variances: np.ndarray) -> np.ndarray:
        return variances > qvat.FLOOR * variances.mean()
