"""Synthetic signals without a QRS complex: ventricular standstill, and a lead that is off."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from beatforge.pipeline.data.augmentation import Strip, atrial_waves, log_uniform, near

P_WAVE_S = (-0.3, -0.08)  # around the mark of the beat that follows
ROOMY_RR_S = 0.5  # in a shorter interval, that window holds the beat before


def with_standstill(strip: Strip, size: float, rng: Generator) -> Strip:
    """Take the ventricles out of seconds of a strip, or of all. `size` is a QRS complex's.

    The atria may go on, and so may a pacemaker that fails to capture.
    """
    time_s, beats_s, count = strip.time_s, strip.beats / strip.fs, len(strip.signal)
    length_s = log_uniform(2, 30, rng)
    start_s = rng.uniform(min(1 - length_s, time_s[-1] - length_s), max(time_s[-1] - length_s, 3))
    gone = (beats_s > start_s) & (beats_s < start_s + length_s)
    if not gone.any():
        return strip
    first_s = beats_s[gone][0] + P_WAVE_S[0] if beats_s[0] < start_s else -1
    last_s = np.append(beats_s, np.inf)[np.flatnonzero(gone)[-1] + 1] + P_WAVE_S[0]
    silent = near(time_s, np.zeros(1), first_s, last_s, ramp_s=0.08)
    left = size * _atria(strip, beats_s, size, rng)
    if (draw := rng.random()) < 0.35:
        cycle = log_uniform(0.55, 1.3, rng) * strip.fs
        spikes = np.arange(rng.uniform(0, cycle), count, cycle)
        left = left + size * pacing_spikes(spikes, count, rng)
    elif draw < 0.42:  # never beside spikes, which would be just a narrow QRS complex in flutter
        left = size * atrial_waves(count, round(strip.fs), rng)
    if rng.random() < 0.4:
        left = left + size * log_uniform(0.002, 0.08, rng) * loose_lead(time_s, rng)
    signal = strip.signal + silent * (np.median(strip.signal) + left - strip.signal)
    scored = strip.scored | (silent == 1)
    return replace(strip, signal=signal, beats=strip.beats[~gone], scored=scored)


def _atria(strip: Strip, beats_s: np.ndarray, size: float, rng: Generator) -> np.ndarray:
    """Nothing, the strip's own P waves or drawn ones, beside a complex of size 1."""
    time_s, draw = strip.time_s, rng.random()
    if draw < 0.25:
        return np.zeros(len(time_s))
    if draw < 0.5 and strip.scored.all() and np.diff(beats_s).min(initial=1) > ROOMY_RR_S:
        window = near(time_s, beats_s, P_WAVE_S[0] + 0.04, P_WAVE_S[1] - 0.03, ramp_s=0.04)
        baseline = np.interp(time_s, time_s[window == 0], strip.signal[window == 0])
        return (strip.signal - baseline) * window / (size + 1e-9)

    cycles_s = log_uniform(0.45, 1.3, rng) * rng.normal(1, 0.03, 30)
    lags = (time_s - (np.cumsum(cycles_s) - rng.uniform(1, 2))[:, None]) / rng.uniform(0.025, 0.05)
    waves = np.exp(-(lags**2)) * (1 + rng.choice([0, rng.normal(0, 0.8)]) * lags)
    return rng.choice([-1, 1]) * log_uniform(0.04, 0.3, rng) * waves.sum(axis=0)


def pacing_spikes(places: np.ndarray, count: int, rng: Generator) -> np.ndarray:
    """Pulses too short for the sampling rate, some with a tail, beside a complex of size 1."""
    lags = np.arange(count) - places[:, None]
    shapes = np.sinc(rng.uniform(0.85, 0.95) * lags) * np.exp(-((lags / 9) ** 2))
    if rng.random() < 0.3:
        shapes += (
            rng.uniform(-0.3, 0.1) * (lags > 0) * np.exp(-np.abs(lags) / log_uniform(1, 8, rng))
        )
    heights = rng.normal(1, rng.choice([0, 0.25]), len(places))
    return rng.choice([-1, 1]) * log_uniform(0.08, 1.5, rng) * heights @ shapes


def loose_lead(time_s: np.ndarray, rng: Generator) -> np.ndarray:
    """Slow noise, a sway, breathing or a converter's dither, with a range of about 1."""
    count, draw = len(time_s), rng.random()
    if draw < 0.5:
        hz = np.fft.rfftfreq(2 * count, time_s[1])
        gains = (1 + (hz / log_uniform(0.05, 5, rng)) ** (2 * rng.choice([0.5, 1, 2, 4]))) ** -0.5
        signal = np.fft.irfft(gains * np.fft.rfft(rng.standard_normal(2 * count)))[:count]
    elif draw < 0.85:
        knots_s = np.linspace(0, time_s[-1], 6)
        hz = np.interp(time_s, knots_s, rng.normal(1, rng.choice([0, 0.1]), 6))
        phase = 2 * np.pi * np.cumsum(log_uniform(0.1, 2, rng) * hz * time_s[1]) + rng.uniform(0, 7)
        signal = np.sin(phase) + rng.choice([0, rng.uniform(0, 0.4)]) * np.sin(2 * phase + 1)
    else:
        flips = rng.choice([-1, 1], count) * (rng.random(count) < log_uniform(0.004, 0.5, rng))
        signal = np.cumsum(flips) % 2 if rng.random() < 0.3 else flips
    return (signal - signal.mean()) / (np.ptp(signal) + 1e-9)
