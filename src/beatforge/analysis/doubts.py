"""Warnings about a signal that the models were not made for."""

from typing import Any

import numpy as np

from beatforge.analysis.signals import Signal

NO_BEATS_FOUND = "no beats found; the signal is flat, is noise, or is not an ECG"
NOT_HUMAN = (
    "the signal beats about {:.0f} times a minute, far outside the human range that the models "
    "know; if it is a human's, check the sampling rate"
)
HUMAN_BPM, FASTEST_BPM = (18, 330), 1200
PIECE_S, PIECES = 4, 8
SPIKY = 4  # kurtosis of the slope: 1.5 for a sine, 3 for noise
TOWERS = 8  # times the power at any human rate


def doubts_about(racing: float | None, summary: dict[str, Any]) -> list[str]:
    rate_bpm = racing or summary["heart_rate_bpm"]
    if rate_bpm and not HUMAN_BPM[0] <= rate_bpm <= HUMAN_BPM[1]:
        return [NOT_HUMAN.format(rate_bpm)]
    return [] if summary["beat_count"] or summary["events"] else [NO_BEATS_FOUND]


def racing_bpm(signal: Signal) -> float | None:
    """The rate of spikes that come too fast for the detector, as a mouse's do."""
    size = min(round(PIECE_S * signal.fs), len(signal.samples))
    pieces = signal.samples[: len(signal.samples) // size * size].reshape(-1, size)
    slopes = np.diff(pieces[:: 1 + len(pieces) // PIECES].astype(np.float64))
    energy = slopes[slopes.any(axis=1)] ** 2
    energy /= energy.mean(axis=1, keepdims=True)
    if not len(energy) or np.median((energy**2).mean(axis=1)) < SPIKY:
        return None
    sizes = np.sqrt(energy) - np.sqrt(energy).mean(axis=1, keepdims=True)
    powers = np.median(np.abs(np.fft.rfft(sizes * np.hanning(size - 1))) ** 2, axis=0)
    bpm = 60 * np.fft.rfftfreq(size - 1, 1 / signal.fs)
    human = powers[(bpm > 2 * HUMAN_BPM[0]) & (bpm < 0.9 * HUMAN_BPM[1])].max()
    racing = np.where((bpm > HUMAN_BPM[1]) & (bpm <= FASTEST_BPM), powers, 0)
    if racing.max() <= TOWERS * human:
        return None
    return float(bpm[(racing > racing.max() / 2).argmax()])  # and not a harmonic
