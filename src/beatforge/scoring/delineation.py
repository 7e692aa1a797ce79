"""Scoring any delineator against expert marks. Ours and the peers all come here."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from beatforge.analysis.chain import Marker
from beatforge.runners.labels import POINTS
from beatforge.scoring.matching import (
    TOLERANCE_S,
    TOLERANCES_MS,
    RecordedWaves,
    ReferenceWaves,
    match,
    rates,
)


@dataclass(frozen=True)
class Agreement:
    """How one boundary agrees with the reference in one lead."""

    wanted: int
    tp: int  # within the boundary's own tolerance
    fp: int | None  # unknown unless every wave is marked
    errors_ms: np.ndarray  # found minus reference, within 150 ms


def agreements(lead: ReferenceWaves, points: np.ndarray) -> dict[str, Agreement]:
    return {name: _agreement(lead, name, points[:, POINTS.index(name)]) for name in TOLERANCES_MS}


def _agreement(lead: ReferenceWaves, point: str, found: np.ndarray) -> Agreement:
    wanted, found = lead.boundary(point), np.sort(found[~np.isnan(found)])
    close = match(wanted, found, TOLERANCES_MS[point] / 1000 * lead.fs + 1e-9)
    near = match(wanted, found, TOLERANCE_S * lead.fs + 1e-9)
    covered = (found >= np.nanmin(lead.marks)) & (found <= np.nanmax(lead.marks))
    covered[near[:, 1]] = True  # a poor match at the very edge is still wrong
    extra = len(np.setdiff1d(np.flatnonzero(covered), close[:, 1]))
    errors_ms = (found[near[:, 1]] - wanted[near[:, 0]]) * 1000 / lead.fs
    return Agreement(len(wanted), len(close), extra if lead.complete else None, errors_ms)


def pool(each_lead: Iterable[dict[str, Agreement]]) -> dict[str, Any]:
    """Scores for each boundary that is marked, and their mean F1 where extras can be counted."""
    leads = list(each_lead)
    scores = {point: _scores([lead[point] for lead in leads]) for point in TOLERANCES_MS}
    scores = {point: each for point, each in scores.items() if each["marks"]}
    f1 = [each["f1"] for each in scores.values() if "f1" in each]
    return ({"f1": round(float(np.mean(f1)), 3)} if f1 else {}) | scores


def pooled_scores(mark: Marker, leads: Iterable[RecordedWaves]) -> dict[str, Any]:
    return pool(agreements(lead, mark(lead.signal, lead.fs)) for lead in leads)


def _scores(each: list[Agreement]) -> dict[str, float]:
    wanted, tp = sum(one.wanted for one in each), sum(one.tp for one in each)
    errors_ms = np.concatenate([one.errors_ms for one in each])
    scores = {"marks": wanted, "se": rates(len(errors_ms), 0, wanted - len(errors_ms))["se"]}
    if extras := [one.fp for one in each if one.fp is not None]:
        scores["f1"] = rates(tp, sum(extras), wanted - tp)["f1"]
    if len(errors_ms):
        mean_ms, sd_ms = np.round([errors_ms.mean(), errors_ms.std()], 2).tolist()
        scores |= {"mean_ms": mean_ms, "sd_ms": sd_ms}
    return scores
