"""QVAT for a stream: its threshold comes from the second before each sample."""

from dataclasses import dataclass

import numpy as np

from beatforge.dsp.peaks import region_maxima, strongest
from beatforge.dsp.windows import around
from beatforge.runners.heatmap import FS
from beatforge.runners.qvat import FLOOR, REFRACTORY_S, THRESHOLD_S, VARIANCE_S

WIDTH, TRAIL = round(VARIANCE_S * FS), round(THRESHOLD_S * FS)
FAINT = 1e-3  # a smaller variance is rounding error on a flat line


@dataclass(frozen=True)
class TrailingQvat:
    """Takes the input of our own detector, which is already limited to about 3 to 43 Hz."""

    k: float

    def marks(self, prepared: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        places = np.arange(len(prepared))
        variance = around(prepared, places, np.arange(WIDTH) - WIDTH // 2).var(axis=1)
        past = around(variance, places, -np.arange(TRAIL))
        threshold = past.min(axis=1) + self.k * np.ptp(past, axis=1)
        peaks = region_maxima(np.abs(prepared), variance > threshold + FAINT)
        peaks = peaks[strongest(peaks, variance[peaks], REFRACTORY_S * FS)]
        return peaks, variance[peaks]

    def are_beats(self, _: np.ndarray, variances: np.ndarray) -> np.ndarray:
        return variances > FLOOR * variances.mean()
