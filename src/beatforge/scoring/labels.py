"""Scoring any classes, of recordings, of beats or of moments, and setting their thresholds."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from beatforge.runners.probabilities import probabilities_of
from beatforge.scoring.matching import rates
from beatforge.scoring.outcomes import Outcomes

SOFTNESS = 0.5  # in logits: F1 is smoothed by so much, or one case would decide a threshold
LEAST = 1e-12  # of a probability, so that its logit is finite
CAUTION = 0.5  # the cost in F1 of an offset of 1, times the count of recordings that vouch for it


def summarise(outcomes: Outcomes, classes: Sequence[str]) -> dict[str, Any]:
    """Scores in percent for each class that is there, and their means."""
    scores, probabilities = {}, np.nan_to_num(outcomes.probabilities)
    for column, (name, tp, fp, fn) in enumerate(outcomes.counts(classes)):
        if tp + fn:
            auc = _auc(outcomes.truth[:, column], probabilities[:, column])
            scores[name] = {"count": tp + fn, **rates(tp, fp, fn), "auc": auc}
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

    truth, _, given, _ = outcomes.take(~np.isnan(outcomes.probabilities[:, 0]))
    logits = np.log(given + LEAST) - (0 if exclusive else np.log(1 - given + LEAST))
    present = truth.any(axis=0)

    def loss(offsets: np.ndarray) -> float:
        found = probabilities_of((logits + offsets) / SOFTNESS, exclusive)
        f1 = 2 * (found * truth).sum(axis=0) / (found.sum(axis=0) + truth.sum(axis=0) + 1e-9)
        return CAUTION / recordings * np.mean(offsets**2) - f1[present].mean()

    return minimize(loss, np.zeros(truth.shape[1])).x.round(2).tolist()
