"""Between logits and probabilities. SciPy has these, but is slow to import."""

import numpy as np

SUREST = 8  # a network is given no logit beyond this, so that it can overrule any


def logit(probability: float) -> float:
    return float(np.log(probability / (1 - probability)))


def sigmoid(logits: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(logits / 2)) / 2


def log_softmax(logits: np.ndarray) -> np.ndarray:
    """Along each row."""
    lowered = logits - logits.max(axis=1, keepdims=True)
    return lowered - np.log(np.exp(lowered).sum(axis=1, keepdims=True))


def as_input(logits: np.ndarray) -> np.ndarray:
    """From -1 to 1."""
    return logits.clip(-SUREST, SUREST) / SUREST
