"""What the models predict for each beat, and conversions that SciPy is too slow to import for."""

from typing import NamedTuple

import numpy as np

MAX_LOGIT = 8  # a network is given no logit beyond this, so that it can overrule any


class Predictions(NamedTuple):
    """A row for each beat."""

    classes: np.ndarray  # log-probabilities
    rhythms: np.ndarray  # logits, for as many of `rhythms.PREDICTED` as the model knows
    quality: np.ndarray  # a logit; NaN if the model gives none

    @classmethod
    def unrated(cls, classes: np.ndarray, rhythms: np.ndarray) -> "Predictions":
        """Those of a model that gives no quality."""
        return cls(classes, rhythms, np.full(len(classes), np.nan))

    @property
    def fibrillation(self) -> np.ndarray:
        """The logit of atrial fibrillation, which is the first rhythm."""
        return self.rhythms[:, 0]


def logit(probability: float) -> float:
    return float(np.log(probability / (1 - probability)))


def sigmoid(logits: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(logits / 2)) / 2


def log_softmax(logits: np.ndarray) -> np.ndarray:
    """The log-probabilities of each row."""
    lowered = logits - logits.max(axis=1, keepdims=True)
    return lowered - np.log(np.exp(lowered).sum(axis=1, keepdims=True))


def probabilities_of(logits: np.ndarray, exclusive: bool) -> np.ndarray:
    """Of classes that exclude each other, or that are each there or not."""
    return np.exp(log_softmax(logits)) if exclusive else sigmoid(logits)


def chosen(logits: np.ndarray, exclusive: bool) -> np.ndarray:
    """Whether each row is given each class."""
    return np.eye(logits.shape[1], dtype=bool)[logits.argmax(axis=1)] if exclusive else logits > 0


def as_input(logits: np.ndarray) -> np.ndarray:
    """Logits scaled to lie from -1 to 1."""
    return logits.clip(-MAX_LOGIT, MAX_LOGIT) / MAX_LOGIT
