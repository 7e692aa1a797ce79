"""Scoring any classes, of recordings, of beats or of moments, and setting their thresholds."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from beatforge.runners.probabilities import probabilities_of
from beatforge.scoring.matching import rates

SOFTNESS = 0.5  # in logits: F1 is smoothed by so much, or one case would decide a threshold
CAUTION = 0.5  # the cost in F1 of an offset of 1, times the count of recordings that vouch for it


class Outcomes(NamedTuple):
    """Each has a row for each case, and a column for each class."""

    truth: np.ndarray
    found: np.ndarray
    logits: np.ndarray  # NaN for a beat that was missed

    @classmethod
    def pooled(cls, parts: Iterable["Outcomes"]) -> "Outcomes":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def summarise(outcomes: Outcomes, classes: Sequence[str], exclusive: bool) -> dict[str, Any]:
    """Scores in percent for each class that is there, and their means."""
    probabilities = np.nan_to_num(probabilities_of(outcomes.logits, exclusive))
    scores = {}
    for name, truth, found, own in zip(
        classes, outcomes.truth.T, outcomes.found.T, probabilities.T, strict=True
    ):
        tp, fp, fn = (int(each.sum()) for each in (truth & found, ~truth & found, truth & ~found))
        if tp + fn:
            scores[name] = {"count": tp + fn, **rates(tp, fp, fn), "auc": _auc(truth, own)}
    means = {f"mean_{key}": _mean(each[key] for each in scores.values()) for key in ("f1", "auc")}
    return means | {"classes": scores}


def _auc(truth: np.ndarray, probabilities: np.ndarray) -> float | None:
    from scipy.stats import mannwhitneyu  # slow to import

    if truth.all():
        return None
    above = mannwhitneyu(probabilities[truth], probabilities[~truth], method="asymptotic").statistic
    return round(100 * float(above / truth.sum() / (~truth).sum()), 3)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [each for each in values if each is not None]
    return round(float(np.mean(known)), 3) if known else None


def fit_offsets(outcomes: Outcomes, exclusive: bool, recordings: int) -> list[float]:
    """What to add to each class's logit for the best mean F1. Few `recordings` move them little."""
    from scipy.optimize import minimize  # slow to import

    known = ~np.isnan(outcomes.logits[:, 0])
    truth, logits = outcomes.truth[known], outcomes.logits[known].astype(np.float64)
    present = truth.any(axis=0)

    def loss(offsets: np.ndarray) -> float:
        found = probabilities_of((logits + offsets) / SOFTNESS, exclusive)
        f1 = 2 * (found * truth).sum(axis=0) / (found.sum(axis=0) + truth.sum(axis=0) + 1e-9)
        return CAUTION / recordings * np.mean(offsets**2) - f1[present].mean()

    return minimize(loss, np.zeros(truth.shape[1])).x.round(2).tolist()
