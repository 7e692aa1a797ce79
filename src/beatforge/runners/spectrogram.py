"""The spectrogram CNN of Kurniawan et al. (2023), which sees a picture of each beat's second."""

from dataclasses import dataclass

import numpy as np

from beatforge.dsp.spectra import draw, stft_db
from beatforge.dsp.windows import around
from beatforge.runners.beat_windows import BeatByBeat

OFFSETS = np.arange(-180, 180)
WINDOW, HOP = 64, 32
RANGE_DB = (-30, 40)


def images(prepared: np.ndarray, centres: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """(beats, height, width, 3) pictures, from a signal that `beat_windows.prepare` has made."""
    return draw(stft_db(around(prepared, centres, OFFSETS), WINDOW, HOP), RANGE_DB, size)


@dataclass(frozen=True)
class SpectrogramClassifier(BeatByBeat):
    image: tuple[int, int]

    def inputs(self, prepared: np.ndarray, centres: np.ndarray) -> np.ndarray:
        return images(prepared, centres, self.image)
