"""QVAT: QRS detection by variance analysis and an adaptive threshold (Kurniawan et al. 2020)."""

from dataclasses import dataclass

import numpy as np

from beatforge.dsp.filters import band_pass
from beatforge.dsp.peaks import keep_strongest, region_maxima

BAND_HZ = (3, 45)
VARIANCE_S = 40 / 360
THRESHOLD_S = 1.0
REFRACTORY_S = 0.2
LEVEL_S = 10.0
FLOOR = 0.5
LONG_RR = 1.66  # times the recent median, as in Pan and Tompkins (1985)
RECENT_BEATS = 8
T_WAVE_S = 0.36
SECOND_LOOK = 0.25


@dataclass(frozen=True)
class Qvat:
    """Marks the largest deflection wherever the variance exceeds `min + k (max - min)`."""

    k: float
    search_back: bool = False

    def __call__(self, signal: np.ndarray, fs: float) -> np.ndarray:
        from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

        filtered = band_pass(signal - signal[0], fs, *BAND_HZ)
        width = round(VARIANCE_S * fs)
        variance = uniform_filter1d(filtered**2, width) - uniform_filter1d(filtered, width) ** 2
        low = minimum_filter1d(variance, round(THRESHOLD_S * fs))
        high = maximum_filter1d(variance, round(THRESHOLD_S * fs))
        peaks = region_maxima(np.abs(filtered), variance > low + self.k * (high - low))
        return keep_strongest(peaks, variance[peaks], REFRACTORY_S * fs)
