"""The ConvBiLSTM of Nurmaini et al. (2021), which labels each sample from one P onset to the next.

It needs those onsets from elsewhere, so it cannot run alone on a recording.
"""

from dataclasses import dataclass

import numpy as np

from beatforge.dsp.filters import TINY, moving_mean, normalise
from beatforge.dsp.wavelets import denoise
from beatforge.dsp.windows import around
from beatforge.runners.runtime import Network

FS = 250
LENGTH = 370
BASELINE_WIDTH, LEVEL_WIDTH = 512, 2048
BATCH = 64
PADDING = "padding"
FORMS = {  # the class of each of the seven parts of a cycle, and of what follows it
    7: ("p", "pr_segment", "qrs_to_r", "r_to_qrs_end", "st_segment", "t", "tp_segment", PADDING),
    4: ("p", "none", "qrs", "qrs", "none", "t", "none", PADDING),
}


def cut_cycles(
    signal: np.ndarray, bounds: np.ndarray, wavelet: str, baseline: str, shrinkage: str = "soft"
) -> np.ndarray:
    """A denoised, zero-padded row for each start and end in `bounds`. `signal` is at `FS`.

    A `moving` baseline steps as other beats pass its edges, which bends the T wave. The level at
    the P `onset` does not.
    """
    denoised, offsets = denoise(signal - signal.mean(), wavelet, shrinkage), np.arange(LENGTH)
    if baseline == "moving":
        rows = around(normalise(denoised, BASELINE_WIDTH, LEVEL_WIDTH), bounds[:, 0], offsets)
    else:
        rows = around(denoised, bounds[:, 0], offsets) - denoised[bounds[:, :1]]
        rows /= np.std(denoised - moving_mean(denoised, BASELINE_WIDTH)) + TINY
    return (rows * (offsets < np.diff(bounds))).astype(np.float32)


@dataclass(frozen=True)
class CycleLabeller:
    network: Network
    wavelet: str
    baseline: str = "moving"
    shrinkage: str = "soft"

    def __call__(self, signal: np.ndarray, bounds: np.ndarray) -> np.ndarray:
        """The index of the class of each sample of each cycle."""
        cycles = cut_cycles(signal, bounds, self.wavelet, self.baseline, self.shrinkage)
        batches = np.array_split(cycles, -(-len(cycles) // BATCH))
        return np.concatenate([self.network(batch).argmax(axis=2) for batch in batches])
