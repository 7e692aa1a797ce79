"""Marked strips of other hearts: other rates, wave sizes and durations, and fibrillation.

Every change is a smooth function of the time to the nearest beats. One that turned at a mark would
show a network where the mark is.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from beatforge.dsp.resampling import resample
from beatforge.pipeline.data.augmentation import log_uniform
from beatforge.pipeline.data.waves import AnnotatedLead
from beatforge.runners.labels import QRS, P, T
from beatforge.runners.qvat import Qvat

OVERSAMPLING = 4  # so that linear interpolation is accurate
CONTEXT_S = 8  # kept around the marked beats
LAGS_S = np.array([-0.3, -0.2, -0.11, -0.04, 0.04, 0.13, 0.25, 0.4, 0.55])  # from a beat
ELASTICITY = np.array([1, 0.3, 0.2, 0, 0, 0.6, 0.5, 0.5, 1])  # how each follows the heart rate
SPREAD = np.array([0, 1, 1, 0, 0, 0.6, 1, 1, 0])  # where the P and T waves lie
FLAT_SHARE = 0.7


@dataclass(frozen=True)
class AnnotatedStrip:
    fs: float
    signal: np.ndarray
    beats: np.ndarray  # marked or not
    points: np.ndarray  # a row for each; NaN where not marked
    absent: np.ndarray  # for each, whether its P and T wave are known to be absent

    @property
    def marked(self) -> np.ndarray:
        return np.flatnonzero(~np.isnan(self.points).all(axis=1))

    def excerpt(self, start: int, end: int) -> "AnnotatedStrip":
        start = max(start, 0)
        inside = (self.beats >= start) & (self.beats < min(end, len(self.signal)))
        beats, points = self.beats[inside] - start, self.points[inside] - start
        return AnnotatedStrip(self.fs, self.signal[start:end], beats, points, self.absent[inside])


def as_sources(leads: list[AnnotatedLead], fs: float) -> list[AnnotatedStrip]:
    """The leads of a record in the band of `fs`. QVAT finds the beats that are not marked."""
    margin, beats = round(CONTEXT_S * leads[0].fs), leads[0].beats
    start, end = max(beats[0] - margin, 0), beats[-1] + margin
    found = start + Qvat(0.35)(leads[0].signal[start:end], leads[0].fs)
    sources = []
    for lead in leads:
        first, last = lead.beats[[0, -1]] if lead.complete else (np.inf, -np.inf)
        apart = np.abs(found[:, None] - lead.beats).min(axis=1) > 0.3 * lead.fs
        others = found[apart & ((found < first) | (found > last))]
        beats, (points, absent) = np.r_[lead.beats, others], lead.by_beat()
        order, rows = np.argsort(beats), ((0, len(others)), (0, 0))
        signal = resample(resample(lead.signal[start:end], lead.fs, fs), fs, OVERSAMPLING * fs)
        beats, points = (
            (each[order] - start) * (OVERSAMPLING * fs / lead.fs)
            for each in (beats, np.pad(points, rows, constant_values=np.nan))
        )
        absent = np.pad(absent, rows)[order]
        sources.append(AnnotatedStrip(OVERSAMPLING * fs, signal, beats, points, absent))
    return sources


def without_p_waves(strip: AnnotatedStrip, share: float, rng: Generator) -> AnnotatedStrip:
    """Put the baseline in place of this `share` of the P waves, unmarked ones included.

    Often it runs from the T wave to the QRS complex. A network that knew only short patches would
    look for their corners, and find P waves on a flat line.
    """
    lags = strip.points[:, P] - strip.beats[:, None]
    if not (known := ~np.isnan(lags).any(axis=1)).any():
        return strip
    lags[~known] = lags[known].mean(axis=0)
    gone = rng.random(len(lags)) < share
    signal, points, absent = strip.signal.copy(), strip.points.copy(), strip.absent.copy()
    spans = strip.beats[:, None] + lags[:, [0, 2]] + 0.01 * strip.fs * np.array([-1, 1])
    if rng.random() < FLAT_SHARE:
        spans[1:, 0] = np.fmin(spans[1:, 0], points[:-1, T.stop - 1] + 0.04 * strip.fs)
        spans[:, 1] = np.fmax(spans[:, 1], points[:, QRS.start] - 0.02 * strip.fs)
    for start, end in spans[gone].clip(0, len(signal) - 1).astype(np.int64).tolist():
        signal[start:end] = np.linspace(signal[start], signal[end], end - start)
    points[gone, P], absent[gone & known, 0] = np.nan, True
    return replace(strip, signal=signal, points=points, absent=absent)


def reshaped(
    strip: AnnotatedStrip, strength: float, uneven: float, rng: Generator
) -> AnnotatedStrip:
    """Stretch and scale each part of the beats, and leave the oversampled rate.

    `strength` is the SD of the logarithm of the stretch; `uneven` that of the RR intervals.
    """
    old = np.arange(0, len(strip.signal), OVERSAMPLING)
    following = np.searchsorted(strip.beats, old)
    bounded = np.concatenate([[-np.inf], strip.beats, [np.inf]])
    since_s, until_s = ((old - bounded[following + each]) / strip.fs for each in (0, 1))
    nearness = (1 + until_s / np.minimum(0.45 * (since_s - until_s), -LAGS_S[0])).clip(0, 1)

    def profile(values: np.ndarray) -> np.ndarray:
        after, before = (np.interp(lag_s, LAGS_S, values) for lag_s in (since_s, until_s))
        return after + (before - after) * np.minimum(3 * nearness, 1)

    tempo = np.log(log_uniform(0.3, 2, rng)) if rng.random() < 2 * strength else 0
    stretch = rng.normal(0, strength, len(LAGS_S)) + rng.normal(0, 0.6 * strength)
    log_step = profile(stretch + tempo * ELASTICITY)
    if uneven:
        pauses = rng.normal(0, 2.5 * uneven, len(bounded)).clip(-1.5, 1.5)[following]
        log_step += pauses * np.interp(since_s, [0.3, 0.45], [0, 1]) * (until_s < -0.08)
    new = np.cumsum(np.exp(log_step)) - np.exp(log_step[0])

    p_gain, t_gain = rng.normal(0, 2.5 * strength, 2)
    gain = np.exp(profile(SPREAD * np.where(LAGS_S < 0, p_gain, t_gain)))
    places = np.interp(np.arange(new[-1]), new, old)
    signal = np.interp(places, np.arange(len(strip.signal)), strip.signal)
    baseline = np.interp(places, strip.beats, _levels(strip))
    signal = baseline + (signal - baseline) * np.interp(places, old, gain)

    def moved(marks: np.ndarray) -> np.ndarray:
        return np.interp(marks, old, new) + (marks - marks.clip(0, old[-1])) / OVERSAMPLING

    fs = strip.fs / OVERSAMPLING
    return AnnotatedStrip(fs, signal, moved(strip.beats), moved(strip.points), strip.absent)


def _levels(strip: AnnotatedStrip) -> np.ndarray:
    """The signal in the PR segment of each beat."""
    return strip.signal.take((strip.beats - 0.08 * strip.fs).astype(np.int64), mode="clip")
