"""The autoencoder + BiLSTM detector of Insani and Wibowo (2024)."""

from dataclasses import dataclass

import numpy as np

from beatforge.analysis.runtime import Network
from beatforge.dsp.filters import normalise
from beatforge.dsp.peaks import keep_strongest, region_maxima
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import in_chunks

FS = 250
WINDOW = 1000
MARGIN = 100  # at each end of a window, where the LSTM has little context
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
        return keep_strongest(peaks, probability[peaks], REFRACTORY_S * FS) * (fs / FS)

    def trace(self, prepared: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each sample, the probability that it marks an R peak, and the denoised signal."""
        logits, denoised = in_chunks(self._run, prepared, WINDOW - 2 * MARGIN, MARGIN).T
        return (1 + np.tanh(logits / 2)) / 2, denoised

    def _run(self, window: np.ndarray) -> np.ndarray:
        return self.network(np.pad(window, (0, WINDOW - len(window)))[None])[0, : len(window)]
