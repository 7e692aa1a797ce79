"""Scoring verdicts, as the PhysioNet/CinC Challenge 2017 did."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from beatforge.runners.labels import VERDICTS
from beatforge.scoring.matching import rates

JUDGED = [name for name in VERDICTS if name != "noisy"]


def confusion(truths: Sequence[str], verdicts: Sequence[str]) -> pd.DataFrame:
    """Counts, with a row for each truth and a column for each verdict."""
    counts = pd.crosstab(pd.Series(truths, name="truth"), pd.Series(verdicts, name="verdict"))
    return counts.reindex(index=VERDICTS, columns=VERDICTS, fill_value=0)


def summarise(counts: pd.DataFrame) -> dict[str, Any]:
    """`f1` is the challenge's score, in percent: the mean over all verdicts but noisy."""
    right = pd.Series(np.diag(counts), VERDICTS)
    false, missed = counts.sum() - right, counts.sum(axis=1) - right
    each = {name: rates(right[name], false[name], missed[name]) for name in VERDICTS}
    score = np.mean([each[name]["f1"] for name in JUDGED])
    return {"f1": round(float(score), 3), "strips": int(counts.to_numpy().sum()), **each}
