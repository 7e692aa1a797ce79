"""The heart rate from moment to moment, and the events in a table of beats."""

from dataclasses import dataclass

import numpy as np

from beatforge.analysis.stretches import PAUSE_S
from beatforge.dsp.windows import around, runs, span

SLOW_BPM, FAST_BPM = 60, 100
NEIGHBOURS = 4  # each way
EPISODE_BEATS = 8
ECTOPIC = ("S", "V")


@dataclass(frozen=True)
class Event:
    kind: str
    start_s: float
    end_s: float
    beats: int
    heart_rate_bpm: float


def local_rate_bpm(rr_ms: np.ndarray) -> np.ndarray:
    """The rate at each beat: the median, over nine intervals, of the mean of two in a row.

    The mean evens out bigeminy, and the median ignores a lone pause. NaN where `rr_ms` is.
    """
    rate = np.full(len(rr_ms), np.nan)
    for start, end in runs(~np.isnan(rr_ms)):
        own = rr_ms[start:end]
        pairs = (own[1:] + own[:-1]) / 2 if len(own) > 1 else own
        reach = min(NEIGHBOURS, (len(pairs) - 1) // 2)
        centres = np.arange(len(own)).clip(reach, len(pairs) - 1 - reach)
        rate[start:end] = 60_000 / np.median(around(pairs, centres, span(reach)), axis=1)
    return rate


def find_events(time_s: np.ndarray, rr_ms: np.ndarray, labels: np.ndarray) -> list[Event]:
    """In order of time. None reaches across a missing interval."""

    def event(kind: str, first: int, last: int) -> Event:
        start_s, end_s = time_s[[first, last]].tolist()
        rate = 60 * int(last - first) / (end_s - start_s)
        return Event(
            kind, round(start_s, 3), round(end_s, 3), int(last - first) + 1, round(rate, 1)
        )

    late = np.flatnonzero(rr_ms > 1000 * PAUSE_S).tolist()
    events = [event("pause", index - 1, index) for index in late]
    rate = np.rint(local_rate_bpm(rr_ms))
    for kind, during in (("bradycardia", rate < SLOW_BPM), ("tachycardia", rate > FAST_BPM)):
        events += [
            event(kind, start - 1, end - 1) for start, end in runs(during, EPISODE_BEATS - 1)
        ]
    for label in ECTOPIC:
        own = labels == label
        linked = own[1:] & own[:-1] & ~np.isnan(rr_ms[1:])
        for first, last in runs(linked):
            events.append(
                event(f"{label} {'couplet' if last == first + 1 else 'run'}", first, last)
            )
    return sorted(events, key=lambda each: each.start_s)


def normal_intervals_ms(rr_ms: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """`rr_ms`, with NaN for a pause and for any interval that is not between two N beats."""
    normal = labels == "N"
    return np.where(normal & np.roll(normal, 1) & (rr_ms <= 1000 * PAUSE_S), rr_ms, np.nan)
