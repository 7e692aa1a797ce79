"""A network that labels windows of one lead or several, for a user's recordings or episodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from beatforge.dsp.filters import TINY, compand, moving_mean, normalise
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import runs, sustained
from beatforge.runners.probabilities import chosen, probabilities_of
from beatforge.runners.runtime import Network

FS = 90  # no mains hum survives this rate
BASELINE_WIDTH = 128
CREST = 6  # about the size of a QRS complex, beside the RMS of its lead
LIMIT = 2  # bounds the range that int8 must cover
MOVING_WIDTHS, MOVING_LIMIT = (64, 256), 6  # as the ventricular model's, so that it can be a start
BATCH = 64

# One class for a recording, any number of them, or any number at each moment.
Predicts = Literal["label", "labels", "episodes"]
# A signal stays in mV, or is divided by the level of its window, or by that of the nearest 3 s.
Scale = Literal["mv", "window", "moving"]


def prepare(resampled: np.ndarray, size: int, scale: Scale) -> np.ndarray:
    """The network's input, from up to `size` samples of each lead at `FS`."""
    if scale == "moving":
        level = normalise(resampled, *MOVING_WIDTHS).clip(-MOVING_LIMIT, MOVING_LIMIT)
    else:
        level = resampled - moving_mean(resampled, BASELINE_WIDTH)
        if scale == "window":
            level /= CREST * np.sqrt(np.mean(level * level)) + TINY
        compand(level, LIMIT)
    window = np.zeros((len(level), size), np.float32)
    window[:, : level.shape[1]] = level
    return window


def window_starts(length: int, size: int, hop: int) -> np.ndarray:
    """One every `hop`, and a last one at the very end if a quarter of a hop is left."""
    last = max(length - size, 0)
    starts = np.arange(0, last + 1, hop)
    return np.append(starts, last) if 4 * (last - starts[-1]) >= hop else starts


@dataclass(frozen=True)
class WindowClassifier:
    network: Network
    predicts: Predicts
    size: int  # of a window, in samples at FS
    hop: int
    shortest: int  # windows in a row, to begin an episode and to end it
    leads: Sequence[str]  # none stands for a file's usual one
    scale: Scale
    offsets: Sequence[float] = (0,)  # are added to the logits, and so set the thresholds

    def __call__(self, leads: Sequence[np.ndarray], fs: float) -> tuple[np.ndarray, np.ndarray]:
        """The logits of each window, and the seconds between which each is the nearest."""
        resampled = np.array([resample(each, fs, FS) for each in leads])
        starts, rows = window_starts(resampled.shape[1], self.size, self.hop), []
        for first in range(0, len(starts), BATCH):
            pieces = (resampled[:, at : at + self.size] for at in starts[first : first + BATCH])
            rows.append(self.network(np.stack([prepare(n, self.size, self.scale) for n in pieces])))
        middles = (starts[1:] + starts[:-1] + self.size) / 2
        return np.concatenate(rows) + self.offsets, np.r_[0, middles / FS, len(leads[0]) / fs]

    def of_recording(self, logits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From all its windows: whether it is given each class, and the probability of each."""
        mean, exclusive = logits.mean(axis=0, keepdims=True), self.predicts == "label"
        return chosen(mean, exclusive)[0], probabilities_of(mean, exclusive)[0]

    def episodes(self, logits: np.ndarray) -> list[tuple[int, int, int]]:
        """The first window, the end and the class of each, in the order of time."""
        shortest = min(self.shortest, len(logits))
        spans = (runs(sustained(column > 0, shortest)).tolist() for column in logits.T)
        return sorted((a, b, label) for label, own in enumerate(spans) for a, b in own)
