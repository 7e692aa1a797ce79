"""The detector's augmentations: other rates, leads, beats and artefacts."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from beatforge.dsp.filters import band_pass
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, span
from beatforge.pipeline.data.augmentation import Strip, any_lead, atrial_waves, log_uniform, near
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.data.standstill import loose_lead, pacing_spikes

QRS_S = (-0.08, 0.09)  # around the mark
SHORTEST_RR_S = 0.24
RACING_SHARE, RACING_RR_S = 0.04, (0.195, 0.3)  # as an infant's heart may
REACH = 8  # strips' worth of the source, which is enough for a slow heart made to race
FAINT = 0.12  # of the usual steepest slope of a complex


def as_source(record: Record, fs: float) -> Record:
    """Keep the band that a strip at `fs` can hold, at twice that rate for easy interpolation."""
    bands = [resample(resample(lead, record.fs, fs), fs, 2 * fs) for lead in record.signals]
    signals = band_pass(np.array(bands), 2 * fs, 0.3, fs).astype(np.float32)
    beats, unscored = (each * (2 * fs / record.fs) for each in (record.beats, record.unscored))
    return replace(record, fs=2 * fs, signals=signals, beats=beats, unscored=unscored)


def draw_strip(source: Record, fs: float, size: int, rng: Generator) -> Strip:
    """A strip from a random place and lead of `source`, at another heart rate and QRS width."""
    duration_s, beats_s = source.signals.shape[1] / source.fs, source.beats / source.fs
    start_s = rng.uniform(-1, max(duration_s - size / fs, 1))
    first, last = np.searchsorted(beats_s, [start_s, start_s + REACH * size / fs])
    beats_s = beats_s[first:last]
    old_s, new_s = _time_warp(beats_s, start_s, REACH * size / fs, rng)
    positions = np.interp(np.arange(size) / fs, new_s, old_s) * source.fs

    begin = max(int(positions[0]), 0)
    leads = source.signals[:, begin : max(int(positions[-1]), begin) + 2]
    signal = np.interp(positions - begin, np.arange(leads.shape[1]), any_lead(leads, rng))
    beats = np.interp(beats_s, old_s, new_s) * fs
    return Strip(fs, signal, beats[beats < size + fs], source.is_scored(positions.clip(0)))


def _time_warp(
    beats_s: np.ndarray, start_s: float, length_s: float, rng: Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Knots of a map that stretches the complexes and the time between them separately."""
    edges = (beats_s[:, None] + QRS_S).ravel()
    old_s = np.maximum.accumulate(np.r_[start_s, edges, start_s + length_s + 1])
    steps = np.diff(old_s) * log_uniform(0.75, 1.3, rng)
    if rng.random() < 0.4:
        steps[::2] *= log_uniform(0.3, 2, rng)
    if rng.random() < 0.15:  # so that a regular rhythm is a hint and no more
        steps[::2] *= np.exp(rng.normal(0, 0.3, len(steps[::2])))
    steps[2::2] = np.maximum(steps[2::2], SHORTEST_RR_S - steps[1::2])
    if rng.random() < RACING_SHARE:
        steps[1::2] *= rng.uniform(0.5, 0.75)
        rr_s = rng.uniform(*RACING_RR_S) * rng.normal(1, 0.01, len(beats_s))
        steps[2::2] = np.maximum(rr_s - steps[1::2], 0.04)
    return old_s, np.r_[0, np.cumsum(steps)]


def mask_invisible(strip: Strip) -> Strip:
    """Stop scoring around beats that only another lead shows, or a network would invent them."""
    if not len(strip.beats):
        return strip
    offsets = span(round(QRS_S[1] * strip.fs))
    complexes = around(strip.signal, strip.beats.astype(np.int64), offsets)
    steepness = np.abs(np.diff(complexes)).max(axis=1)
    faint = strip.beats[steepness <= max(FAINT * np.median(steepness), np.diff(strip.signal).std())]
    scored = strip.scored.copy()
    scored.put(faint.astype(np.int64)[:, None] + offsets, False, mode="clip")
    return replace(strip, scored=scored)


def vary_heart(strip: Strip, rng: Generator) -> Strip:
    """At random: tall or flat P and T waves, uneven, wide, extra or blocked beats, and pacing."""
    signal, beats, time_s = strip.signal, strip.beats, strip.time_s
    beats_s = beats / strip.fs
    if not len(beats):
        return strip
    if rng.random() < 0.05:
        signal = _with_wide_beats(strip, rng)
    if rng.random() < 0.25:
        between = 1 - near(time_s, beats_s, -0.06, 0.08, ramp_s=0.06)
        signal = signal * (1 + rng.uniform(0, 2.5) * between)
    elif rng.random() < 0.12:
        signal = _bare_complexes(replace(strip, signal=signal), rng)
    if rng.random() < 0.25:
        signal = signal * np.interp(time_s, beats_s, np.exp(rng.normal(0, 0.35, len(beats))))
    if rng.random() < 0.12:
        signal, beats = _interpolate_beat(replace(strip, signal=signal), rng)
        beats_s = beats / strip.fs
    if rng.random() < 0.2:
        first = rng.integers(len(beats))
        gone = np.arange(len(beats))[first : first + rng.choice([1, 1, 1, 2, 3, 5, 7])]
        until_s = np.append(beats_s[1:], np.inf)[gone] - 0.25
        for beat_s, end_s in zip(beats_s[gone], until_s, strict=True):  # the P waves stay
            after_s = np.clip(end_s - beat_s, 0.12, 1)
            signal = signal * (1 - near(time_s, beat_s[None], -0.07, after_s, ramp_s=0.03))
        beats = np.delete(beats, gone)
    if rng.random() < 0.05:
        spikes = beats - rng.choice([rng.uniform(0.04, 0.1), rng.uniform(0.18, 0.26)]) * strip.fs
        signal = signal + np.ptp(signal) * pacing_spikes(spikes, len(signal), rng)
    return replace(strip, signal=signal, beats=beats)


def _bare_complexes(strip: Strip, rng: Generator) -> np.ndarray:
    """Flatten the P and T waves, and add flutter at random: such beats are no pacing spikes."""
    complexes = near(strip.time_s, strip.beats / strip.fs, -0.05, 0.06, ramp_s=0.05)
    bare = (strip.signal - np.median(strip.signal)) * complexes.clip(rng.uniform(0, 0.4))
    return bare + rng.choice([0, 1, 2]) * np.ptp(bare) * atrial_waves(len(bare), int(strip.fs), rng)


def _with_wide_beats(strip: Strip, rng: Generator) -> np.ndarray:
    """Make some or all beats as smooth as a pulse wave, but with an opposed T wave."""
    beats_s = strip.beats[rng.random(len(strip.beats)) < rng.choice([0.25, 1])] / strip.fs
    if not len(beats_s) or not strip.scored.all():
        return strip.signal
    lag_s = strip.time_s - beats_s[:, None]
    qrs = np.exp(-((lag_s / rng.uniform(0.03, 0.055)) ** 2))
    t_wave = np.exp(-(((lag_s - rng.uniform(0.18, 0.3)) / rng.uniform(0.045, 0.09)) ** 2))
    size = rng.choice([-1, 1]) * rng.uniform(0.6, 1.4) * np.ptp(strip.signal)
    kept = 1 - near(strip.time_s, beats_s, -0.07, 0.3, ramp_s=0.04)
    return strip.signal * kept + size * (qrs - rng.uniform(0.15, 0.5) * t_wave).sum(axis=0)


def _interpolate_beat(strip: Strip, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """Add a copy of a beat in the middle of an interval, where the rhythm does not expect one."""
    intervals = np.diff(strip.beats[strip.beats < len(strip.signal)])
    roomy = np.flatnonzero(intervals > 3 * SHORTEST_RR_S * strip.fs)
    if not len(roomy) or not strip.scored.all():
        return strip.signal, strip.beats
    index = rng.choice(roomy)
    shift = round(intervals[index] * rng.uniform(0.4, 0.55))
    window = near(strip.time_s, strip.beats[[index]] / strip.fs, -0.06, 0.25, ramp_s=0.05)
    copy = np.pad((strip.signal - np.median(strip.signal)) * window, (shift, 0))[:-shift]
    return strip.signal + copy, np.insert(strip.beats, index + 1, strip.beats[index] + shift)


def no_ecg(time_s: np.ndarray, rng: Generator) -> np.ndarray:
    """A signal without ECG: zeros, a loose lead, a pulse wave or breathing."""
    if rng.random() < 0.6:
        return loose_lead(time_s, rng) * rng.integers(2)
    cycle_s = log_uniform(0.4, 1.4 if rng.random() < 0.85 else 5, rng)
    onsets_s = cycle_s * (np.cumsum(rng.normal(1, rng.uniform(0, 0.1), 40)) - 3)
    lags = (time_s - onsets_s[:, None]).clip(0) / (rng.uniform(0.1, 0.25) * np.sqrt(cycle_s))
    pulse = (lags * np.exp(1 - lags)) ** rng.uniform(2, 5)
    echo = rng.uniform(0, 0.6) * np.exp(-(((lags - rng.uniform(2.2, 3.5)) / 0.6) ** 2))
    return rng.choice([-1, 1]) * (pulse + echo * (lags > 0)).sum(axis=0)


def add_artefacts(strip: Strip, size: float, rng: Generator) -> Strip:
    """At random, add hiss, spikes, electrode pops, gain changes, clipping and loss of contact.

    `size` is the peak-to-peak size of a QRS complex.
    """
    time_s, beats, scored = strip.time_s, strip.beats, strip.scored
    hiss = log_uniform(0.002, 0.15 if rng.random() < 0.2 else 0.02, rng)
    signal = strip.signal + size * hiss * rng.standard_normal(len(time_s))
    if rng.random() < 0.15:  # smaller than a QRS complex, or real extra beats would be doubted
        count = rng.integers(1, 7)
        widths = (time_s - rng.uniform(0, time_s[-1], (count, 1))) / log_uniform(0.008, 0.03, rng)
        shapes = np.exp(-(widths**2)) * (1 + rng.normal(0, 1, (count, 1)) * widths)
        signal = signal + size * rng.uniform(-0.4, 0.4, count) @ shapes
    if rng.random() < 0.15:
        for onset_s in rng.uniform(0, time_s[-1], rng.integers(1, 4)):
            decay = np.exp(-np.abs(time_s - onset_s) / log_uniform(0.1, 2, rng))
            signal = signal + size * rng.normal(0, 2) * decay * (time_s >= onset_s)
    if rng.random() < 0.12:
        knots_s = np.sort(rng.uniform(0, time_s[-1], 3))
        signal = (signal - np.median(signal)) * np.interp(time_s, knots_s, 6 ** rng.random(3))
    if rng.random() < 0.05:
        signal = signal.clip(None, signal.max() - rng.uniform(0, 0.5) * size)
    if rng.random() < 0.06:
        start, end = np.sort(rng.integers(-len(signal) // 4, len(signal) * 5 // 4, 2)).clip(0)
        signal = signal.copy()
        signal[start:end] = signal[min(start, len(signal) - 1)] + rng.integers(-2, 3) * size
        # A complex that the edge cuts through is neither a beat nor background.
        scored = scored & (np.abs(np.arange(len(signal))[:, None] - [start, end]) > 3).all(axis=1)
        beats = beats[(beats < start) | (beats >= end)]
    return Strip(strip.fs, signal, beats, scored)
