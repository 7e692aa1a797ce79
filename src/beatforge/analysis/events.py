"""The heart rate from moment to moment, and the events in a table of beats."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.analysis.beats import linked_runs, texts_of
from beatforge.analysis.stretches import PAUSE_S
from beatforge.dsp.windows import runs
from beatforge.rhythms import PREDICTED, RHYTHMS, is_sinus

if TYPE_CHECKING:
    import pandas as pd

SLOW_BPM, FAST_BPM = 60, 100
NEIGHBOURS = 4  # each way
EPISODE_BEATS = 8
ECTOPIC = ("S", "V")
PATTERN_BEATS = 3  # V beats, at least


@dataclass(frozen=True)
class Event:
    kind: str
    start_s: float
    end_s: float
    beats: int
    heart_rate_bpm: float | None


def local_rate_bpm(rr_ms: np.ndarray) -> np.ndarray:
    """The rate at each beat: the median, over nine intervals, of the mean of two in a row.

    The mean evens out bigeminy, and the median ignores a lone pause. NaN where `rr_ms` is.
    """
    rate = np.full(len(rr_ms), np.nan)
    for start, end in runs(~np.isnan(rr_ms)):
        own = rr_ms[start:end]
        pairs = (own[1:] + own[:-1]) / 2 if len(own) > 1 else own
        reach = min(NEIGHBOURS, (len(pairs) - 1) // 2)
        middles = np.sort(sliding_window_view(pairs, 2 * reach + 1))[:, reach]
        rate[start:end] = 60_000 / middles.take(np.arange(len(own)) - reach, mode="clip")
    return rate


def event_of(kind: str, start_s: float, end_s: float, beats: int) -> Event:
    """An event with its mean heart rate, if it has two beats or more."""
    rate = round(60 * (beats - 1) / (end_s - start_s), 1) if beats > 1 else None
    return Event(kind, round(start_s, 3), round(end_s, 3), beats, rate)


def find_events(beats: "pd.DataFrame") -> list[Event]:
    """The events that have beats. None reaches across a missing interval."""
    time_s, rr_ms = beats["time_s"].tolist(), beats["rr_ms"].to_numpy()
    labels, rate = texts_of(beats, "label"), np.rint(local_rate_bpm(rr_ms))
    rhythms = texts_of(beats, "rhythm")
    found = {  # rows of first and last beat
        "pause": np.flatnonzero(rr_ms > 1000 * PAUSE_S)[:, None] - [1, 0],
        "bradycardia": runs(rate < SLOW_BPM, EPISODE_BEATS - 1) - 1,
        "tachycardia": runs(rate > FAST_BPM, EPISODE_BEATS - 1) - 1,
        **{each.kind: linked_runs(rhythms == each.name, rr_ms) for each in PREDICTED},
        **{r.kind: _pattern(labels == "V", rr_ms, r.v_period) for r in RHYTHMS if r.v_period},
    }
    for label in ECTOPIC:
        linked = linked_runs(labels == label, rr_ms)
        pair = linked[:, 1] - linked[:, 0] == 1
        found |= {f"{label} couplet": linked[pair], f"{label} run": linked[~pair]}
    return [
        event_of(kind, time_s[first], time_s[last], last - first + 1)
        for kind, rows in found.items()
        for first, last in rows.tolist()
    ]


def _pattern(flags: np.ndarray, rr_ms: np.ndarray, period: int) -> np.ndarray:
    at = np.flatnonzero(flags)
    unbroken = np.diff(np.cumsum(np.isnan(rr_ms))[at]) == 0
    return at[runs((np.diff(at) == period) & unbroken, PATTERN_BEATS - 1)]


def normal_intervals_ms(beats: "pd.DataFrame") -> np.ndarray:
    """The intervals between two N beats, in sinus rhythm and outside pauses. The rest are NaN."""
    rr_ms = beats["rr_ms"].to_numpy()
    normal = (texts_of(beats, "label") == "N") & is_sinus(texts_of(beats, "rhythm"))
    return np.where(normal & np.roll(normal, 1) & (rr_ms <= 1000 * PAUSE_S), rr_ms, np.nan)
