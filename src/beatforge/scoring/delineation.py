"""Scoring any delineator against expert marks. Ours and the peers all come here."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from beatforge.analysis.chain import Marker
from beatforge.runners.labels import POINTS
from beatforge.scoring.bootstrap import Counts, counts_of
from beatforge.scoring.matching import (
    TOLERANCE_S,
    TOLERANCES_MS,
    RecordedWaves,
    ReferenceWaves,
    match,
    rates,
)
from beatforge.scoring.outcomes import Outcomes


@dataclass(frozen=True)
class Agreement:
    """How one boundary agrees with the reference in one lead."""

    marks_s: np.ndarray  # the reference's
    is_found: np.ndarray  # for each, within the boundary's own tolerance
    extra_s: np.ndarray | None  # unknown unless every wave is marked
    errors_ms: np.ndarray  # found minus reference, within 150 ms

    @property
    def counts(self) -> tuple[int, int, int]:
        """tp, fp and fn."""
        tp = int(self.is_found.sum())
        return tp, 0 if self.extra_s is None else len(self.extra_s), len(self.marks_s) - tp


def agreements(lead: ReferenceWaves, points: np.ndarray) -> dict[str, Agreement]:
    return {name: _agreement(lead, name, points[:, POINTS.index(name)]) for name in TOLERANCES_MS}


def _agreement(lead: ReferenceWaves, point: str, found: np.ndarray) -> Agreement:
    wanted, found = lead.boundary(point), np.sort(found[~np.isnan(found)])
    close = match(wanted, found, TOLERANCES_MS[point] / 1000 * lead.fs + 1e-9)
    near = match(wanted, found, TOLERANCE_S * lead.fs + 1e-9)
    covered = (found >= np.nanmin(lead.marks)) & (found <= np.nanmax(lead.marks))
    covered[near[:, 1]] = True  # a poor match at the very edge is still wrong
    extra_s = found[np.setdiff1d(np.flatnonzero(covered), close[:, 1])] / lead.fs
    errors_ms = (found[near[:, 1]] - wanted[near[:, 0]]) * 1000 / lead.fs
    is_found = np.isin(np.arange(len(wanted)), close[:, 0])
    return Agreement(wanted / lead.fs, is_found, extra_s if lead.complete else None, errors_ms)


def pool(each_lead: Iterable[dict[str, Agreement]]) -> dict[str, Any]:
    """Scores for each boundary that is marked, and their mean F1 where extras can be counted."""
    leads = list(each_lead)
    scores = {point: _scores([lead[point] for lead in leads]) for point in TOLERANCES_MS}
    scores = {point: each for point, each in scores.items() if each["marks"]}
    f1 = [each["f1"] for each in scores.values() if "f1" in each]
    return ({"f1": round(float(np.mean(f1)), 3)} if f1 else {}) | scores


def counts_by_record(leads: Iterable[tuple[str, dict[str, Agreement]]]) -> Counts:
    return counts_of((name, point, *own[point].counts) for name, own in leads for point in own)


def as_outcomes(lead: dict[str, Agreement]) -> Outcomes:
    """A case for each mark of the reference and each extra one, with a class for each boundary."""
    cases = []
    for flags, each in zip(np.eye(len(lead), dtype=bool), lead.values(), strict=True):
        extra_s = np.empty(0) if each.extra_s is None else each.extra_s
        is_extra = np.r_[np.zeros_like(each.is_found), np.ones(len(extra_s), bool)]
        is_found = np.r_[each.is_found, is_extra[is_extra]]
        cases.append(
            (np.r_[each.marks_s, extra_s], np.outer(~is_extra, flags), np.outer(is_found, flags))
        )
    times_s, truth, found = map(np.concatenate, zip(*cases, strict=True))
    return Outcomes.at(times_s, truth, found, np.full(truth.shape, np.nan))


def pooled_scores(mark: Marker, leads: Iterable[RecordedWaves]) -> dict[str, Any]:
    return pool(agreements(lead, mark(lead.signal, lead.fs)) for lead in leads)


def _scores(each: list[Agreement]) -> dict[str, float]:
    tp, fp, fn = np.sum([one.counts for one in each], axis=0).tolist()
    wanted = tp + fn
    errors_ms = np.concatenate([one.errors_ms for one in each])
    scores = {"marks": wanted, "se": rates(len(errors_ms), 0, wanted - len(errors_ms))["se"]}
    if any(one.extra_s is not None for one in each):
        scores["f1"] = rates(tp, fp, fn)["f1"]
    if len(errors_ms):
        mean_ms, sd_ms = np.round([errors_ms.mean(), errors_ms.std()], 2).tolist()
        scores |= {"mean_ms": mean_ms, "sd_ms": sd_ms}
    return scores
