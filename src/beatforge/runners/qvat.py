"""QVAT: QRS detection by variance analysis and an adaptive threshold (Kurniawan et al. 2020)."""

from dataclasses import dataclass

import numpy as np

from beatforge.dsp.filters import band_pass
from beatforge.dsp.peaks import region_maxima, strongest
from beatforge.dsp.windows import around, span

BAND_HZ = (3, 45)
VARIANCE_S = 40 / 360
THRESHOLD_S = 1.0
REFRACTORY_S = 0.25
NEIGHBOURS = 8  # beats on each side that say what is usual
FLOOR = 0.08  # of the usual variance; in a pause the paper's threshold sinks into the noise
LONG_RR = 1.5  # times the usual interval
SECOND_LOOK = 0.15  # of the usual variance


@dataclass(frozen=True)
class Qvat:
    """Marks the largest deflection wherever the variance exceeds `min + k (max - min)`.

    With `search_back`, a long RR interval gets a second look (Kurniawan et al. 2023).
    """

    k: float
    search_back: bool = False

    def __call__(self, signal: np.ndarray, fs: float) -> np.ndarray:
        from scipy import ndimage  # slow to import

        filtered = band_pass(signal - signal[0], fs, *BAND_HZ)
        width, second = round(VARIANCE_S * fs), round(THRESHOLD_S * fs)
        variance = ndimage.uniform_filter1d(filtered**2, width)
        variance -= ndimage.uniform_filter1d(filtered, width) ** 2
        low = ndimage.minimum_filter1d(variance, second)
        threshold = low + self.k * (ndimage.maximum_filter1d(variance, second) - low)
        # Near the ends the window stops moving, so that it still spans a whole second.
        threshold = threshold[np.arange(len(signal)).clip(second // 2, len(signal) - second // 2)]

        peaks = region_maxima(np.abs(filtered), variance > threshold)
        peaks = peaks[(peaks >= width // 2) & (peaks < len(signal) - width // 2)]
        peaks = peaks[strongest(peaks, variance[peaks], REFRACTORY_S * fs)]
        peaks = peaks[variance[peaks] > FLOOR * _usual(variance[peaks])]
        return _search_back(peaks, filtered, variance, fs) if self.search_back else peaks


def _search_back(
    peaks: np.ndarray, filtered: np.ndarray, variance: np.ndarray, fs: float
) -> np.ndarray:
    """Add the largest deflection in the middle of each long interval, if it could be a beat."""
    intervals, level = np.diff(peaks), _usual(variance[peaks])
    usual, added = _usual(intervals), []
    for index in np.flatnonzero(intervals > LONG_RR * usual):
        margin = round(max(usual[index] / 2, REFRACTORY_S * fs))  # clears the T wave
        middle = np.arange(peaks[index] + margin, peaks[index + 1] - margin + 1)
        if len(middle):
            candidate = middle[np.abs(filtered[middle]).argmax()]
            if variance[candidate] > SECOND_LOOK * level[index]:
                added.append(candidate)
    return np.union1d(peaks, np.array(added, np.int64))


def _usual(values: np.ndarray) -> np.ndarray:
    """The median of each value's neighbours."""
    if not len(values):
        return values
    padded = np.pad(values, NEIGHBOURS, mode="symmetric")
    return np.median(around(padded, np.arange(len(values)) + NEIGHBOURS, span(NEIGHBOURS)), axis=1)
