"""Our own delineator: a network places each point of a beat's waves within a window around it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import in_chunks
from beatforge.runners.points import OPTIONAL_WAVES, POINTS, P
from beatforge.runners.runtime import Network
from beatforge.runners.waves.features import (
    BASELINE_WIDTH,
    FS,
    NEIGHBOURS,
    OFFSETS,
    describe_waves,
    irregularity,
)

FRAME = 2  # samples for each row of the network's output
FRAMES = OFFSETS[::FRAME] + (FRAME - 1) / 2
REACH = 4  # frames each way from the likeliest one; further off lies another wave
CHUNK = 512  # beats
STEADY, IRREGULAR = 0.3, 0.5  # on the scale of `irregularity`
OWN_SHARE = 0.4
FAINTEST = 0.017  # for a release that states no `faintest_p`
RAMP = np.linspace(-1, 1, 9)  # across a wave, to take out the slope that it rides on


@dataclass(frozen=True)
class WaveDelineator:
    """Runs a network that gives each frame a logit for each point, then for P and T being there."""

    network: Network
    threshold: float
    irregular_threshold: float  # for a P wave, where the rhythm could be fibrillation
    unconducted_threshold: float = 0  # and before a ventricular or a paced beat
    faintest_p: float = FAINTEST  # RMS, as companded; a smaller wave is a flat line

    def __call__(
        self,
        signal: np.ndarray,
        fs: float,
        beats: np.ndarray,
        unconducted: np.ndarray | None = None,
    ) -> np.ndarray:
        run = partial(self._run, resample(signal, fs, FS))
        flags = np.zeros(len(beats)) if unconducted is None else unconducted
        rows = np.column_stack([beats * (FS / fs), flags * self.unconducted_threshold])
        return in_chunks(run, rows, CHUNK, NEIGHBOURS + 1) * (fs / FS)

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
        return points


def _expected_offsets(logits: np.ndarray) -> np.ndarray:
    """The mean position near the likeliest frame, which is far finer than a frame."""
    best = logits.argmax(axis=2)[..., None]
    near = best.clip(REACH, len(FRAMES) - REACH - 1) + np.arange(-REACH, REACH + 1)
    rows = np.arange(best.size).reshape(best.shape) * len(FRAMES)
    flat = logits.ravel()
    odds = np.exp(flat[rows + near] - flat[rows + best])
    return (odds * FRAMES[near]).sum(axis=2) / odds.sum(axis=2)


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
