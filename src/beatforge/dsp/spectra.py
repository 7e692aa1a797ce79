"""Spectrograms, and pictures of them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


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
