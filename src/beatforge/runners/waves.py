"""Our delineator: a network places each point of a beat's waves within a window around it.

It sees 1.4 s of signal beside the mean of similar beats. Noise and the waves of fibrillation
average out of that mean; a true P wave stays.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.dsp.filters import TINY, compand, moving_mean
from beatforge.dsp.peaks import centres_of_energy
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, in_chunks, interpolate_around, span
from beatforge.runners.labels import OPTIONAL_WAVES, POINTS, P
from beatforge.runners.probabilities import log_softmax
from beatforge.runners.runtime import Network

FS = 90  # no mains hum survives this rate, and twice it places the waves no better
OFFSETS = np.arange(-48, 80)  # 0.53 s before the beat to 0.89 s after
PR_SEGMENT, QRS = slice(38, 42), slice(39, 59)  # among the offsets
TRACES = 5
BASELINE_WIDTH = 128
NEIGHBOURS = 6  # each way
LIMIT = 1.5  # bounds the range that int8 must cover

FRAME = 2  # samples for each row of the network's output
FRAMES = OFFSETS[::FRAME] + (FRAME - 1) / 2
REACH = 4  # frames each way from the likeliest one; further off lies another wave
CHUNK = 512  # beats
STEADY, IRREGULAR = 0.3, 0.5  # on the scale of `irregularity`
OWN_SHARE = 0.4
FAINTEST = 0.017  # for a release that states no `faintest_p`
# The end of a T wave is in doubt if so much of its probability lies so far from its mark. On
# validation records that is one lead in ten, and two in three of those whose QT is off by as much.
DOUBT, DOUBT_S = 0.175, 0.05
RAMP = np.linspace(-1, 1, 9)  # across a wave, to take out the slope that it rides on


def describe_waves(resampled: np.ndarray, beats: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centre of each beat, and its window: (beats, offsets, traces). All are at `FS`."""
    level = resampled - moving_mean(resampled, BASELINE_WIDTH)
    centres = centres_of_energy(level, beats)
    own = interpolate_around(level, centres, OFFSETS)
    own -= own[:, PR_SEGMENT].mean(axis=1, keepdims=True)
    whole = (centres + OFFSETS[0] / 2 > 0) & (centres + OFFSETS[-1] / 2 < len(level))
    usual = _mean_of_alike(own, whole)

    size = np.ptp(usual[:, QRS], axis=1, keepdims=True) + TINY
    upright = np.where(usual[:, QRS].max(axis=1, keepdims=True) < size / 2, -1 / size, 1 / size)
    windows = np.empty((len(beats), len(OFFSETS), TRACES), np.float32)
    for index, trace in enumerate((own * upright, usual * upright)):
        windows[..., index + 2] = compand(2 * np.gradient(trace, axis=1), LIMIT)
        windows[..., index] = compand(trace, LIMIT)
    windows[..., 4] = _rhythm(centres, len(level))
    return centres, windows


def _mean_of_alike(own: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Weigh the neighbours by how like each beat's their QRS complex is, in shape and size."""
    complexes = own[:, QRS] - own[:, QRS].mean(axis=1, keepdims=True)
    energy = np.einsum("bw,bw->b", complexes, complexes)
    products = (complexes[:, None] @ _neighbourhoods(complexes))[:, 0]
    likeness = 2 * products / (energy[:, None] + _neighbourhoods(energy) + TINY)
    weights = likeness.clip(0.01) ** 8 * _neighbourhoods(whole)
    weights[:, NEIGHBOURS] = 1
    weights /= weights.sum(axis=1, keepdims=True)
    return (_neighbourhoods(own) @ weights[..., None])[..., 0]


def _neighbourhoods(rows: np.ndarray) -> np.ndarray:
    """A view with a last axis of each row's neighbours, which are zero beyond the ends."""
    nothing = np.zeros((NEIGHBOURS, *rows.shape[1:]), rows.dtype)
    return sliding_window_view(np.concatenate([nothing, rows, nothing]), 2 * NEIGHBOURS + 1, 0)


def irregularity(centres: np.ndarray) -> np.ndarray:
    """From 0 to 1, by the usual change from one interval to the next: 0.5 is a change of 6%."""
    intervals = np.diff(centres, prepend=np.nan, append=np.nan)
    changes = np.nan_to_num(np.abs(np.diff(np.log(intervals.clip(1)))), nan=0.05)
    nearby = np.sort(around(changes, np.arange(len(centres)), span(NEIGHBOURS)), axis=1)
    return np.sqrt(nearby[:, NEIGHBOURS - 1]).clip(0, 0.5) * 2


def _rhythm(centres: np.ndarray, length: int) -> np.ndarray:
    """How irregular the beats are, with a dip at each neighbour and beyond the signal's ends."""
    intervals = np.diff(centres, prepend=-np.inf, append=np.inf).astype(np.float32)[:, None]
    offsets, irregular = OFFSETS.astype(np.float32), irregularity(centres).astype(np.float32)
    apart = np.minimum(offsets + intervals[:-1], intervals[1:] - offsets)
    trace = np.minimum(irregular[:, None], np.maximum(apart, 0) * (10 / FS) - 1)
    for index in np.flatnonzero((centres + OFFSETS[0] < 0) | (centres + OFFSETS[-1] >= length)):
        places = centres[index] + OFFSETS
        trace[index, (places < 0) | (places >= length)] = -LIMIT
    return trace


@dataclass(frozen=True)
class WaveDelineator:
    """Runs a network that gives each frame a logit for each point, then for P and T being there."""

    network: Network
    threshold: float
    irregular_threshold: float  # for a P wave, where the rhythm could be fibrillation
    unconducted_threshold: float = 0  # and before a ventricular or a paced beat
    faintest_p: float = FAINTEST  # RMS, as companded; a smaller wave is a flat line

    def __call__(self, signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
        return self.estimate(signal, fs, beats, np.zeros(len(beats), bool))[0]

    def estimate(
        self, signal: np.ndarray, fs: float, beats: np.ndarray, unconducted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A row of `POINTS` for each beat, and whether the end of its T wave is in doubt."""
        run = partial(self._run, resample(signal, fs, FS))
        rows = np.column_stack([beats * (FS / fs), unconducted * self.unconducted_threshold])
        found = in_chunks(run, rows, CHUNK, NEIGHBOURS + 1)
        return found[:, :-1] * (fs / FS), found[:, -1] > DOUBT

    def _run(self, resampled: np.ndarray, rows: np.ndarray) -> np.ndarray:
        (beats, least), margin = rows.T, len(OFFSETS) + BASELINE_WIDTH
        first = max(int(beats[0]) - margin, 0)
        centres, windows = describe_waves(resampled[first : int(beats[-1]) + margin], beats - first)
        logits = np.ascontiguousarray(self.network(windows[None])[0].transpose(0, 2, 1))
        offsets = _expected_offsets(logits[:, : len(POINTS)])
        points = (first + centres)[:, None] + offsets
        needed = np.full((len(beats), len(OPTIONAL_WAVES)), self.threshold)
        bars = self.threshold, self.irregular_threshold
        needed[:, 0] = np.interp(irregularity(centres), (STEADY, IRREGULAR), bars).clip(least)
        there = logits[:, len(POINTS) :].mean(axis=2) > np.log(needed / (1 - needed))
        there[:, 0] &= _is_own(windows, offsets[:, P], self.faintest_p)
        for columns, present in zip(OPTIONAL_WAVES, there.T, strict=True):
            points[~present, columns] = np.nan
        far = np.abs(FRAMES - offsets[:, -1:]) > DOUBT_S * FS
        elsewhere = np.vecdot(np.exp(log_softmax(logits[:, len(POINTS) - 1])), far)
        return np.column_stack([points, elsewhere])


def _expected_offsets(logits: np.ndarray) -> np.ndarray:
    """The mean position near the likeliest frame, which is far finer than a frame."""
    best = logits.argmax(axis=2)[..., None]
    near = best.clip(REACH, len(FRAMES) - REACH - 1) + np.arange(-REACH, REACH + 1)
    rows = np.arange(best.size).reshape(best.shape) * len(FRAMES)
    flat = logits.ravel()
    weights = np.exp(flat[rows + near] - flat[rows + best])
    return (weights * FRAMES[near]).sum(axis=2) / weights.sum(axis=2)


def _is_own(windows: np.ndarray, waves: np.ndarray, faintest: float) -> np.ndarray:
    """False where the line is flat, or a calm beat lacks a wave that the beats like it have."""
    places = np.rint(np.linspace(waves[:, 0], waves[:, -1], len(RAMP), axis=1)).astype(np.int64)
    traces = windows[np.arange(len(waves))[:, None], places - OFFSETS[0], :2].transpose(2, 0, 1)
    slopes = np.vecdot(traces, RAMP)[..., None] / (RAMP @ RAMP)
    traces -= traces.mean(axis=2, keepdims=True) + slopes * RAMP
    own, usual = traces
    energy = np.vecdot(usual, usual)
    shared = (np.vecdot(own, usual) > OWN_SHARE * energy) | (np.vecdot(own, own) > energy)
    return shared & (energy > len(RAMP) * faintest**2)
