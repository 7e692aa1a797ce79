"""One table of beats from the tables that several leads give of the same beats."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from beatforge.analysis.delineation import wave_intervals_ms
from beatforge.analysis.joining import Joint, find_jointly, leading
from beatforge.analysis.leads import Leads
from beatforge.analysis.stretches import Stretch, overlap
from beatforge.analysis.table import STEPS, tabulate_beats, texts_of
from beatforge.dsp.windows import sustained
from beatforge.errors import InputError
from beatforge.runners.detector import HeatmapDetector
from beatforge.runners.labels import AAMI_CLASSES, FIBRILLATION, SINUS, VENTRICULAR, N, S
from beatforge.runners.points import POINTS, QRS, P, T

if TYPE_CHECKING:
    import pandas as pd

FAINTEST = 1e-6  # a lead that alone holds a beat still speaks for it


def tabulate_leads(
    models: dict[str, Any], leads: Leads, begin: Callable[[str], object] = str
) -> tuple["pd.DataFrame", list[Stretch], Joint]:
    """As `tabulate_beats`. A stretch is unusable only where every lead is."""
    import pandas as pd  # slow to import

    if not isinstance(models["detector"], HeatmapDetector):
        raise InputError("the detector of this release cannot join leads; pass one at a time")
    begin(STEPS[0])
    joint = find_jointly(models["detector"], leads)
    samples = np.rint(joint.positions).astype(np.int64)

    begin(STEPS[1])
    given = models | {"detector": lambda *_: joint.positions}
    each = [tabulate_beats(given, leads[index]) for index in range(len(leads))]
    unusable = each[joint.main][1]
    for _, own in each:
        unusable = _within(unusable, own)
    held = np.array([np.isin(samples, table["sample"]) for table, _ in each])
    weights = (held * joint.weights.clip(FAINTEST))[:, held.any(axis=0)]
    samples = samples[held.any(axis=0)]
    tables = [table.set_index("sample").reindex(samples).reset_index() for table, _ in each]

    chosen = leading(weights, joint.main)
    beats = pd.concat([table[chosen == index] for index, table in enumerate(tables)]).sort_index()
    lost = overlap(unusable, np.roll(samples, 1), samples) > 0
    rr_ms = np.where(lost, np.nan, np.diff(samples, prepend=np.nan) * 1000 / leads.fs)
    points = _in_order(beats[list(POINTS)].to_numpy(float, na_value=np.nan))
    sides = np.array([np.where(texts_of(each, "rhythm") == FIBRILLATION, 1, -1) for each in tables])
    fibrillating = (weights * sides).sum(axis=0) > 0
    if "rhythm" in models:
        fibrillating = sustained(fibrillating, models["rhythm"].shortest_beats)
    points[fibrillating, P] = np.nan
    columns = {
        "rr_ms": rr_ms,
        **{name: pd.array(at, dtype="Int64") for name, at in zip(POINTS, points.T, strict=True)},
        **wave_intervals_ms(points, rr_ms, leads.fs),
    }
    if "classifier" in models:
        labels, confidence = _vote(tables, weights, fibrillating)
        columns |= {"label": pd.array(labels, dtype="string"), "confidence": confidence}
    if beats["rhythm"].notna().any():
        columns["rhythm"] = pd.array(np.where(fibrillating, FIBRILLATION, SINUS), dtype="string")
    columns["quality"] = np.fmax.reduce([table["quality"].to_numpy() for table in tables])
    return beats.assign(**columns).reset_index(drop=True), unusable, joint


def _vote(
    tables: list["pd.DataFrame"], weights: np.ndarray, fibrillating: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each lead's confidence goes to its label, and the rest evenly to the others."""
    classes = np.array(list(AAMI_CLASSES))
    votes = np.zeros((weights.shape[1], len(classes)))
    for table, weight in zip(tables, weights, strict=True):
        own = texts_of(table, "label")[:, None] == classes
        sure = table["confidence"].fillna(0).to_numpy()[:, None]
        votes += weight[:, None] * np.where(own, sure, (1 - sure) / (len(classes) - 1))
    votes[fibrillating, N] += votes[fibrillating, S]
    votes[fibrillating, S] = 0
    return classes[votes.argmax(axis=1)], votes.max(axis=1) / weights.sum(axis=0)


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


def _in_order(points: np.ndarray) -> np.ndarray:
    """Where the lead changes, a T wave of one may reach into the next beat's waves in another."""
    for wave in (T, QRS):
        late = points[:-1, wave.stop - 1] >= np.fmin.reduce(points[1:], axis=1)
        points[:-1][late, wave] = np.nan
    return points
