"""Our own delineator: a network places each point of a beat's waves within a window around it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from beatforge.analysis.delineation import OPTIONAL_WAVES, POINTS
from beatforge.analysis.runtime import Network
from beatforge.analysis.wave_features import (
    BASELINE_WIDTH,
    FS,
    NEIGHBOURS,
    OFFSETS,
    describe_waves,
    irregularity,
)
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import in_chunks

FRAME = 2  # samples for each row of the network's output
FRAMES = OFFSETS[::FRAME] + (FRAME - 1) / 2
REACH = 4  # frames each way from the likeliest one; further off lies another wave
CHUNK = 256  # beats
STEADY, IRREGULAR = 0.3, 0.5  # on the scale of `irregularity`


@dataclass(frozen=True)
class WaveDelineator:
    """Runs a network that gives each frame a logit for each point, then for P and T being there."""

    network: Network
    threshold: float
    irregular_threshold: float  # for a P wave, where the rhythm could be fibrillation

    def __call__(self, signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
        run = partial(self._run, resample(signal, fs, FS))
        return in_chunks(run, beats * (FS / fs), CHUNK, NEIGHBOURS + 1) * (fs / FS)

    def _run(self, resampled: np.ndarray, beats: np.ndarray) -> np.ndarray:
        margin = len(OFFSETS) + BASELINE_WIDTH
        first = max(int(beats[0]) - margin, 0)
        centres, windows = describe_waves(resampled[first : int(beats[-1]) + margin], beats - first)
        logits = self.network(windows[None])[0].transpose(0, 2, 1)
        points = (first + centres)[:, None] + _expected_offsets(logits[:, : len(POINTS)])
        needed = np.full((len(beats), len(OPTIONAL_WAVES)), self.threshold)
        bars = self.threshold, self.irregular_threshold
        needed[:, 0] = np.interp(irregularity(centres), (STEADY, IRREGULAR), bars)
        there = logits[:, len(POINTS) :].mean(axis=2) > np.log(needed / (1 - needed))
        for columns, present in zip(OPTIONAL_WAVES, there.T, strict=True):
            points[~present, columns] = np.nan
        return points


def _expected_offsets(logits: np.ndarray) -> np.ndarray:
    """The mean position near the likeliest frame, which is far finer than a frame."""
    best = logits.argmax(axis=2)[..., None]
    near = best.clip(REACH, len(FRAMES) - REACH - 1) + np.arange(-REACH, REACH + 1)
    odds = np.exp(np.take_along_axis(logits, near, 2) - np.take_along_axis(logits, best, 2))
    return (odds * FRAMES[near]).sum(axis=2) / odds.sum(axis=2)
