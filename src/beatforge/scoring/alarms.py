"""Scoring alarms, as the PhysioNet/CinC Challenge 2015 did."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from beatforge.rhythms import ASYSTOLE, EXTREME_BRADYCARDIA, VF, VT
from beatforge.scoring.bootstrap import interval_of_ratio

WINDOW_S = 14  # before the alarm
ALSO_RAISED_BY = {EXTREME_BRADYCARDIA.kind: ASYSTOLE.kind, VT.kind: VF.kind}
MISS_COST = 5  # in false alarms


def is_raised(kind: str, events: Iterable[dict[str, Any]], alarm_s: float) -> bool:
    """Whether any of a summary's `events` bears out an alarm of this kind."""
    recent = {n["kind"] for n in events if n["end_s"] >= alarm_s - WINDOW_S}
    return kind in recent or ALSO_RAISED_BY.get(kind) in recent


def summarise(alarms: pd.DataFrame) -> dict[str, Any]:
    """The counts and the score of all, and of each `kind`, from the columns `true` and `raised`."""
    right, missed = alarms["true"] == alarms["raised"], alarms["true"] & ~alarms["raised"]
    interval = interval_of_ratio(right.to_numpy(), np.where(missed, MISS_COST, 1))
    kinds = {kind: _scores(own) for kind, own in alarms.groupby("kind")}
    return _scores(alarms) | {"score_interval": interval, "kinds": kinds}


def _scores(alarms: pd.DataFrame) -> dict[str, Any]:
    true, raised = alarms["true"], alarms["raised"]
    tp, fn, fp = (int(each.sum()) for each in (true & raised, true & ~raised, ~true & raised))
    right = len(alarms) - fn - fp
    score = round(100 * right / (right + fp + MISS_COST * fn), 3)
    return {"score": score, "tp": tp, "fn": fn, "fp": fp, "tn": right - tp}
