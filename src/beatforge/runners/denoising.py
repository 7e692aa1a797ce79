"""The autoencoder + BiLSTM detector of Insani and Wibowo (2024)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.dsp.filters import normalise
from beatforge.dsp.peaks import region_maxima, strongest
from beatforge.dsp.resampling import resample
from beatforge.runners.probabilities import sigmoid
from beatforge.runners.runtime import Network

FS = 250
WINDOW = 1000
MARGIN = 100  # at each end of a window, where the LSTM has little context
BATCH = 16
LABEL_RADIUS = 2  # the network marks five samples a beat
BASELINE_WIDTH, LEVEL_WIDTH = 512, 2048
REFRACTORY_S = 0.19


def prepare(resampled: np.ndarray) -> np.ndarray:
    """Turn a signal at `FS` into the network's input. The paper does not say how it scales."""
    return normalise(resampled, BASELINE_WIDTH, LEVEL_WIDTH)


@dataclass(frozen=True)
class DenoisingDetector:
    """Runs a network that gives each sample a logit and its denoised value."""

    network: Network
    threshold: float

    def __call__(self, signal: np.ndarray, fs: float) -> np.ndarray:
        probability, _ = self.trace(prepare(resample(signal, fs, FS)))
        peaks = region_maxima(probability, probability > self.threshold)
        return peaks[strongest(peaks, probability[peaks], REFRACTORY_S * FS)] * (fs / FS)

    def trace(self, prepared: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each sample, the probability that it marks an R peak, and the denoised signal."""
        step = WINDOW - 2 * MARGIN
        padded = np.pad(prepared, (MARGIN, MARGIN + -len(prepared) % step))
        windows = sliding_window_view(padded, WINDOW)[::step]
        batches = (windows[first : first + BATCH].copy() for first in range(0, len(windows), BATCH))
        rows = np.concatenate([self.network(batch)[:, MARGIN:-MARGIN] for batch in batches])
        logits, denoised = rows.reshape(-1, 2)[: len(prepared)].T
        return sigmoid(logits), denoised
