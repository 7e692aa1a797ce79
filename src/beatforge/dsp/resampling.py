"""Changing the sampling rate."""

from functools import lru_cache

import numpy as np
import soxr

TAIL_S = 1.0
BLOCK = 1 << 15  # samples, which stay in the cache
MAINS_HZ = (50, 60)
FADE_S = 0.2  # a whole number of cycles of both


def resample(signal: np.ndarray, fs: float, new_fs: float) -> np.ndarray:
    """Resample a 1-D signal to float32, measured from its first sample.

    Output sample `i` lies at `i / new_fs` seconds exactly, for whole and fractional rates alike.
    """
    resampled, done = np.empty(round(len(signal) * new_fs / fs), np.float32), 0
    stream = None if fs == new_fs else soxr.ResampleStream(fs, new_fs, 1)
    # soxr takes the signal to be zero beyond its ends. Starting from zero and holding the last
    # value keeps that from ringing, and subtracting before the cast keeps a large offset harmless.
    blocks = _blocks(signal, fs, [hz for hz in MAINS_HZ if new_fs < 2 * hz < fs])
    zero, tail = blocks[0][0], np.full(int(TAIL_S * fs), blocks[-1][-1])
    for block in [*blocks, tail]:
        part = (block - zero).astype(np.float32, copy=False)
        part = stream.resample_chunk(part, last=block is tail) if stream else part
        part = part[: len(resampled) - done]
        resampled[done : done + len(part)] = part
        done += len(part)
    return resampled


def _blocks(signal: np.ndarray, fs: float, hum_hz: list[int]) -> list[np.ndarray]:
    """In pieces, with hum faded out at both ends: cut off, it would leave a pulse like a QRS."""
    size, head, tail = round(FADE_S * fs), [], []
    if hum_hz and len(signal) >= 2 * size:
        head = [_fade_hum_in(signal[:size], fs, hum_hz)]
        tail = [_fade_hum_in(signal[: -size - 1 : -1], fs, hum_hz)[::-1]]
        signal = signal[size:-size]
    return head + [signal[start : start + BLOCK] for start in range(0, len(signal), BLOCK)] + tail


def _fade_hum_in(piece: np.ndarray, fs: float, hum_hz: list[int]) -> np.ndarray:
    measuring, fading = _tones(len(piece), fs, tuple(hum_hz))
    return piece - (measuring @ (piece - piece[0]) @ fading).real


@lru_cache
def _tones(size: int, fs: float, hum_hz: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    steps = np.arange(size)
    tones, turn = np.exp(2j * np.pi / fs * np.outer(hum_hz, steps)), np.pi * steps / size
    return tones.conj() * np.sin(turn) ** 2 * (4 / size), tones * np.cos(turn / 2) ** 2
