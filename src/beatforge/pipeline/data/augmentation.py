"""The changes to a strip that several systems train on."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from beatforge.dsp.resampling import resample


@dataclass(frozen=True)
class Strip:
    fs: float
    signal: np.ndarray
    beats: np.ndarray  # in fractional samples; some may lie beyond the ends
    scored: np.ndarray  # for each sample, whether the reference covers it

    @property
    def time_s(self) -> np.ndarray:
        return np.arange(len(self.signal)) / self.fs

    def at_rate(self, fs: float) -> "Strip":
        signal = resample(self.signal, self.fs, fs)
        nearest = (np.arange(len(signal)) * (self.fs / fs)).astype(np.int64)
        scored = self.scored.take(nearest, mode="clip")
        return Strip(fs, signal, self.beats * (fs / self.fs), scored)


def vary_device(strip: Strip, rng: Generator) -> Strip:
    """At random, narrow the band as a wearable's analogue front end does."""
    signal = strip.signal
    if rng.random() < 0.3:
        for _ in range(rng.integers(1, 3)):
            pole = np.exp(-2 * np.pi * log_uniform(0.5, 7, rng) / strip.fs)
            signal = lfilter([pole, -pole], [1, -pole], signal - signal[0])
    if rng.random() < 0.15:
        side = rng.uniform(0.05, 0.25)
        signal = np.convolve(signal, [side, 1 - 2 * side, side], "same")
    return replace(strip, signal=signal)


def burst(size: int, rng: Generator) -> np.ndarray:
    """An envelope that lets noise come and go."""
    return np.interp(np.arange(size), np.sort(rng.uniform(0, size, 6)), rng.random(6) ** 2 * 2)


def log_uniform(low: float, high: float, rng: Generator) -> float:
    return float(low * (high / low) ** rng.random())


def near(
    time_s: np.ndarray, marks_s: np.ndarray, before_s: float, after_s: float, ramp_s: float
) -> np.ndarray:
    """1 from `before_s` to `after_s` around each mark, falling to 0 over `ramp_s`."""
    lag_s = time_s - marks_s[:, None]
    outside_s = np.maximum(before_s - lag_s, lag_s - after_s).min(axis=0)
    return (1 - outside_s / ramp_s).clip(0, 1)


def atrial_waves(size: int, fs: int, rng: Generator) -> np.ndarray:
    """The ripple of fibrillation or flutter, beside a QRS complex of size 1."""
    knots = np.linspace(0, size, size // fs * 3 + 2)
    unsteady = rng.uniform(0, 0.3)
    rate_hz = rng.uniform(4, 8) * rng.normal(1, unsteady, len(knots))
    phase = np.cumsum(np.interp(np.arange(size), knots, rate_hz)) * (2 * np.pi / fs)
    swell = np.interp(np.arange(size), knots, rng.normal(1, 2 * unsteady, len(knots)))
    return log_uniform(0.004, 0.08, rng) * swell * np.sin(phase.astype(np.float32))


def handling(size: int, fs: float, rng: Generator) -> np.ndarray:
    """Bursts as from fingers that slip on dry electrodes, beside a QRS complex of size 1."""
    noise = np.zeros(size)
    for _ in range(1 + rng.poisson(size / fs / 15)):
        count = round(log_uniform(0.15, 4, rng) * fs)
        knots = np.cumsum(rng.exponential(fs / log_uniform(4, 30, rng), count // 2 + 2))
        jerks = np.interp(np.arange(count), knots, rng.standard_t(3, len(knots)))
        smooth = np.hanning(2 + round(log_uniform(0.012, 0.12, rng) * fs))
        shaken = np.convolve(jerks * np.sqrt(np.hanning(count)), smooth / smooth.sum())
        start = rng.integers(size)
        noise[start : start + len(shaken)] += log_uniform(0.1, 1.5, rng) * shaken[: size - start]
    return noise


def any_lead(leads: np.ndarray, rng: Generator) -> np.ndarray:
    """One channel or a blend of two, which is what electrodes in other places would record."""
    first, second = leads[rng.permutation(len(leads))[[0, -1]]]
    angle = rng.uniform(0, 2 * np.pi) if rng.random() < 0.3 else np.pi * rng.integers(2)
    return np.cos(angle) * first + np.sin(angle) * second
