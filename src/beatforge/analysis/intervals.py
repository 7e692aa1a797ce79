"""The beats of a list of RR intervals, labelled by their timing alone."""

import numpy as np

from beatforge.analysis import labelling
from beatforge.analysis.beats import Beats
from beatforge.analysis.labelling import Labels
from beatforge.analysis.silences import PAUSE, PAUSE_S
from beatforge.analysis.stretches import MISSING, Stretch
from beatforge.runners.labels import POINTS
from beatforge.runners.probabilities import Predictions
from beatforge.runners.timing import TimingModel

FS = 1000  # without a signal, a beat's `sample` is its millisecond
LONGEST_S = 10  # a longer interval is a gap in the recording


def beats_of_intervals(
    timing: TimingModel | None, rr_ms: np.ndarray, dropouts: np.ndarray | bool = False
) -> Beats:
    """One more than there are intervals. `dropouts` marks those that stand for lost time."""
    times_ms, lost = np.append(0, np.cumsum(rr_ms)), dropouts | (rr_ms > 1000 * LONGEST_S)
    count, labels = len(times_ms), Labels.blank(len(times_ms))
    if timing:
        pieces = [timing(each / 1000) for each in np.split(times_ms, np.flatnonzero(lost) + 1)]
        rhythms = np.concatenate([labelling.sustained_rhythms(timing, each) for each in pieces])
        predictions = Predictions(*map(np.concatenate, zip(*pieces, strict=True)))
        labels = labelling.decide(predictions, rhythms)
    if times_ms[-1] < 1000 * labelling.SHORTEST_S:
        labels = labels._replace(rhythm=np.full(count, None))
    spans = np.column_stack([times_ms[:-1], times_ms[1:]])
    gaps = [Stretch(a, b, MISSING) for a, b in spans[lost].tolist()]
    pauses = [Stretch(a, b, PAUSE) for a, b in spans[~lost & (rr_ms > 1000 * PAUSE_S)].tolist()]
    waves = np.full((count, len(POINTS)), np.nan), np.zeros(count, bool)
    return Beats(times_ms, labels, *waves, gaps, pauses)
