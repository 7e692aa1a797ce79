"""One table of beats from what several leads say of the same beats."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from beatforge.analysis.alignment import lined_up
from beatforge.analysis.classification import likeliest
from beatforge.analysis.finding import where_alive
from beatforge.analysis.joining import Joint, find_jointly, leading
from beatforge.analysis.marked import Marked, in_order
from beatforge.analysis.review import Labels, conclude
from beatforge.analysis.signals import Signal
from beatforge.analysis.stretches import Stretch
from beatforge.analysis.table import STEPS, label_usable, mark_waves
from beatforge.dsp.filters import TINY
from beatforge.dsp.windows import sustained
from beatforge.errors import InputError
from beatforge.runners.heatmap import HeatmapDetector
from beatforge.runners.labels import FIBRILLATION, VENTRICULAR
from beatforge.runners.points import POINTS, P

FAINTEST = 1e-6  # a lead that alone holds a beat still speaks for it


def mark_leads(
    models: dict[str, Any], leads: list[Signal], begin: Callable[[str], object] = str
) -> tuple[Marked, Joint]:
    """As `mark_beats`. A stretch is unusable only where every lead is."""
    if not isinstance(models["detector"], HeatmapDetector):
        raise InputError("the detector of this release cannot join leads; pass one at a time")
    begin(STEPS[0])
    joint = find_jointly(models["detector"], leads)
    samples = np.rint(joint.positions).astype(np.int64)
    samples = lined_up(leads[joint.main].samples, leads[0].fs, samples)

    begin(STEPS[1])
    each = [label_usable(models, lead, where_alive(lead, samples)) for lead in leads]
    unusable = reduce(_within, (own.stretches for own in each), each[joint.main].stretches)
    held = np.array([np.isin(samples, own.samples) for own in each])
    weights = (held * joint.weights.clip(FAINTEST))[:, held.any(axis=0)]
    samples = samples[held.any(axis=0)]
    rows = [np.searchsorted(samples, own.samples) for own in each]
    labels = _vote(models, [own.labels for own in each], rows, weights)

    begin(STEPS[2])
    chosen, points = leading(weights, joint.main), np.full((len(samples), len(POINTS)), np.nan)
    for index in np.unique(chosen):
        mine = chosen[rows[index]] == index
        points[rows[index][mine]] = mark_waves(models, leads[index], each[index])[mine]
    points[labels.rhythm == FIBRILLATION, P] = np.nan
    return Marked(samples, labels, in_order(points), unusable), joint


def _vote(
    models: dict[str, Any], said: list[Labels], rows: list[np.ndarray], weights: np.ndarray
) -> Labels:
    """Each lead's confidence goes to its label, and the rest evenly to the others.

    `rows` are the beats that each lead speaks of.
    """
    joined = Labels.blank(count := weights.shape[1])
    if "classifier" not in models or not count:
        return joined
    classes = np.array(models["classifier"].classes)
    votes, sides = np.zeros((count, len(classes))), np.zeros(count)
    for own, at, share in zip(said, rows, weights / weights.sum(axis=0), strict=True):
        sure = own.confidence[:, None]
        chances = np.where(own.label[:, None] == classes, sure, (1 - sure) / (len(classes) - 1))
        votes[at] += share[at, None] * chances
        sides[at] += share[at] * np.where(own.rhythm == FIBRILLATION, 1, -1)
        joined.quality[at] = np.fmax(joined.quality[at], own.quality)
    log_chances = np.log(votes + TINY)
    if not any(any(own.rhythm) for own in said):
        return Labels(*likeliest(log_chances, classes), joined.rhythm, joined.quality)
    fibrillating = sustained(sides > 0, models["rhythm"].shortest_beats)
    return conclude(log_chances, fibrillating)._replace(quality=joined.quality)


def _within(stretches: list[Stretch], others: list[Stretch]) -> list[Stretch]:
    """The parts of `stretches` that lie in `others` too. Both are in order and apart."""
    starts, ends = [each.start for each in others], [each.end for each in others]
    firsts = np.searchsorted(ends, [each.start for each in stretches], "right")
    lasts = np.searchsorted(starts, [each.end for each in stretches])
    return [
        Stretch(
            max(each.start, other.start),
            min(each.end, other.end),
            other.reason if other.reason == VENTRICULAR else each.reason,  # noise cannot hide it
        )
        for each, first, last in zip(stretches, firsts, lasts, strict=True)
        for other in others[first:last]
    ]
