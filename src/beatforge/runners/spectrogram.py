"""The spectrogram CNN of Kurniawan et al. (2023), which sees a picture of each beat's second."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.dsp.windows import around
from beatforge.runners.beat_windows import BeatByBeat

OFFSETS = np.arange(-180, 180)
WINDOW, HOP = 64, 32
RANGE_DB = (-30, 40)


def stft_db(signals: np.ndarray, window: int, hop: int) -> np.ndarray:
    """Maps (..., samples) to (..., frequencies, frames), with a periodic Hann window."""
    frames = sliding_window_view(signals, window, axis=-1)[..., ::hop, :]
    spectra = np.abs(np.fft.rfft(frames * np.hanning(window + 1)[:-1].astype(np.float32)))
    return 20 * np.log10(spectra + 1e-9).swapaxes(-1, -2)


def draw(values: np.ndarray, limits: tuple[float, float], size: tuple[int, int]) -> np.ndarray:
    """Paint (..., rows, columns) as blocks of an RGB image, from black through red to white."""
    levels = 3 * (values - limits[0]) / (limits[1] - limits[0])
    colours = (levels[..., None] - np.arange(3, dtype=np.float32)).clip(0, 1)
    rows, columns = (
        ((np.arange(pixels) + 0.5) * cells / pixels).astype(np.int64)
        for pixels, cells in zip(size, values.shape[-2:], strict=True)
    )
    return colours.take(rows[::-1], axis=-3).take(columns, axis=-2)  # low frequencies at the foot


def images(prepared: np.ndarray, centres: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """(beats, height, width, 3) pictures, from a signal that `beat_windows.prepare` has made."""
    return draw(stft_db(around(prepared, centres, OFFSETS), WINDOW, HOP), RANGE_DB, size)


@dataclass(frozen=True)
class SpectrogramClassifier(BeatByBeat):
    image: tuple[int, int]

    def inputs(self, prepared: np.ndarray, centres: np.ndarray) -> np.ndarray:
        return images(prepared, centres, self.image)
