"""What the rhythm model sees of each beat: the other models' evidence, and the P wave.

The classifier compares a beat with its neighbours, so a long run becomes its usual. Here it is
compared with a memory of the whole recording too, to which such a run adds next to nothing.
"""

import numpy as np

from beatforge.dsp.filters import TINY
from beatforge.runners.beat_rows import (
    FS,
    LIMIT,
    MEASURES,
    P_WAVE,
    QRS,
    TRACES,
    Cuts,
)
from beatforge.runners.findings import Evidence
from beatforge.runners.labels import N, S
from beatforge.runners.odds import as_input, sigmoid
from beatforge.runners.sequences import distance, log_intervals, nearby_mean, weighted_mean

P_SAMPLES = P_WAVE.stop - P_WAVE.start
PARTS = (slice(P_WAVE.start), P_WAVE, QRS, slice(QRS.stop, -12), slice(-12, None))  # of a beat
SKETCH = 1 + 2 * P_SAMPLES + MEASURES + len(PARTS) + 2
HEARD = 8  # the last of a row, which the other models give
WIDTH = SKETCH - 1 - P_SAMPLES + 11 + HEARD
NEAR, MEMORY = 8, 8192  # beats; a run of half an hour is a small part of the second
FAINT = 0.003  # of the QRS complex; no P wave is smaller


def sketch_beats(cuts: Cuts, rows: np.ndarray) -> np.ndarray:
    """All that needs only a beat's neighbours: its interval, its bare P wave, and then the rest.

    `rows` are the classifier's.
    """
    shapes, departures, sharp = rows[:, :-MEASURES].reshape(len(rows), TRACES, -1).swapaxes(0, 1)
    sizes = np.exp(nearby_mean(np.log(np.ptp(cuts.shapes[:, QRS], axis=1) + TINY), 2 * NEAR))
    p_waves = cuts.shapes[:, P_WAVE] / sizes[:, None]
    p_waves -= np.linspace(p_waves[:, 0], p_waves[:, -1], P_SAMPLES, axis=1)
    columns = [
        log_intervals(cuts.centres / FS),
        p_waves,
        nearby_mean(shapes[:, P_WAVE].T, NEAR).T,
        rows[:, -MEASURES:],
        *(distance(departures[:, part], 0) for part in PARTS),
        nearby_mean(distance(departures, 0), NEAR),
        sharp.mean(axis=1),
    ]
    return np.column_stack(columns).astype(np.float32)


def describe_rhythm(evidence: Evidence) -> np.ndarray:
    """A row of `WIDTH` for each beat."""
    sketch, shapes, timing = evidence
    log_rr, p_waves, rest = sketch[:, 0], sketch[:, 1 : 1 + P_SAMPLES], sketch[:, 1 + P_SAMPLES :]
    conducted = np.exp(shapes[:, [N, S]]).sum(axis=1) + 1e-3
    near, near_rr = (weighted_mean(each, conducted, NEAR) for each in (p_waves, log_rr))
    sinus = np.exp(shapes[:, N] + timing.classes[:, N]) * sigmoid(-timing.fibrillation) + 1e-3
    sinus *= np.exp(3 * near_rr)  # a run is faster than the rhythm that it interrupts
    usual, usual_rr = (weighted_mean(each, sinus, MEMORY) for each in (p_waves, log_rr))

    near_size = _size(near)
    columns = [
        rest,
        *_against(p_waves, usual),
        *_against(near, usual),
        np.log(_size(usual) / 0.03) / 2,
        np.log(near_size / 0.03) / 2,
        np.log(near_size / weighted_mean(_size(p_waves), conducted, NEAR)),  # 0 if they are alike
        log_rr - usual_rr,
        near_rr - usual_rr,
        as_input(shapes),
        as_input(timing.classes[:, S] - timing.classes[:, N]),
        as_input(timing.fibrillation),
        np.ones(len(sketch)),
    ]
    return np.column_stack(columns).clip(-LIMIT, LIMIT).astype(np.float32)


def _against(waves: np.ndarray, usual: np.ndarray) -> list[np.ndarray]:
    """How far each is from the usual one, how alike in shape, and how large beside it."""
    own_size, usual_size = _size(waves), _size(usual)
    return [
        np.log(_size(waves - usual) / usual_size) / 2,
        (waves * usual).mean(axis=1) / (own_size * usual_size),
        np.log(own_size / usual_size) / 2,
    ]


def _size(waves: np.ndarray) -> np.ndarray:
    return distance(waves, 0) + FAINT
