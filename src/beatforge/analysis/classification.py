"""From beat positions to labels: what every classifier shares."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from beatforge.runners.odds import log_softmax

Scorer = Callable[[np.ndarray, float, np.ndarray], np.ndarray]  # (signal, fs, beats) to logits


@dataclass(frozen=True)
class Classifier:
    logits: Scorer
    classes: list[str]
    temperature: float = 1  # divides the logits, so that the confidence is calibrated

    def __call__(
        self, signal: np.ndarray, fs: float, beats: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The label of each beat, and the probability that it is right."""
        if not len(beats):
            return np.empty(0, str), np.empty(0)
        return likeliest(self.log_chances(signal, fs, beats), self.classes)

    def log_chances(self, signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
        """A row for each of one or more beats, with a column for each class."""
        return log_softmax(self.logits(signal, fs, beats).astype(np.float64) / self.temperature)


def likeliest(log_chances: np.ndarray, classes: Iterable[str]) -> tuple[np.ndarray, np.ndarray]:
    """The label of each row, and its probability."""
    return np.array(list(classes))[log_chances.argmax(axis=1)], np.exp(log_chances.max(axis=1))
