"""The table of beats that their intervals alone give."""

from typing import TYPE_CHECKING, Any

import numpy as np

from beatforge.analysis.marked import as_table
from beatforge.analysis.review import SHORTEST_S, Labels, conclude
from beatforge.analysis.stretches import LONGEST_PAUSE_S, NO_BEATS, Stretch
from beatforge.runners.points import POINTS

if TYPE_CHECKING:
    import pandas as pd

FS = 1000  # a beat's `sample` is its millisecond


def tabulate_intervals(
    timing: Any | None, rr_ms: np.ndarray
) -> tuple["pd.DataFrame", list[Stretch]]:
    """As `tabulate_beats`. An interval too long for a pause is a gap in the recording."""
    times_ms, lost = np.append(0, np.cumsum(rr_ms)), np.append(True, rr_ms > 1000 * LONGEST_PAUSE_S)
    samples, labels = np.rint(times_ms).astype(np.int64), Labels.blank(len(times_ms))
    starts = np.flatnonzero(lost).tolist()
    if timing:
        found = [timing(each / 1000) for each in np.split(times_ms, starts[1:])]
        fibrillating = np.concatenate([timing.in_fibrillation(each) for each in found])
        labels = conclude(np.concatenate([each.classes for each in found]), fibrillating)
    if times_ms[-1] < 1000 * SHORTEST_S:
        labels = labels._replace(rhythm=np.full(len(samples), None))
    points = np.full((len(samples), len(POINTS)), np.nan)
    beats = as_table(samples, FS, np.where(lost, np.nan, np.append(0, rr_ms)), labels, points)
    gaps = [Stretch(int(samples[at - 1]), int(samples[at]), NO_BEATS) for at in starts[1:]]
    return beats.assign(time_s=times_ms / 1000), gaps
