"""From beat positions to labels: what every classifier shares."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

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
        logits = self.logits(signal, fs, beats).astype(np.float64)
        odds = np.exp((logits - logits.max(axis=1, keepdims=True)) / self.temperature)
        return np.array(self.classes)[logits.argmax(axis=1)], 1 / odds.sum(axis=1)
