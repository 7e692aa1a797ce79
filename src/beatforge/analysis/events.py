"""The heart rate from moment to moment, and the events in a table of beats."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.analysis.beats import linked_runs, texts_of
from beatforge.analysis.rates import RATES
from beatforge.analysis.silences import ASYSTOLE_S, PAUSE, PAUSE_S
from beatforge.analysis.stretches import Stretch, merged, of_kind
from beatforge.dsp.windows import runs
from beatforge.rhythms import ASYSTOLE, PREDICTED, RHYTHMS, VF, is_sinus

if TYPE_CHECKING:
    import pandas as pd

SLOW_BPM, FAST_BPM = 60, 100
NEIGHBOURS = 4  # each way
EPISODE_BEATS = 8
MODEL, PERSON = "model", "person"  # who gave a label
ECTOPIC = ("S", "V")
PATTERN_BEATS = 3  # V beats, at least
KINDS = (
    *(each.kind for each in RHYTHMS),
    *(PAUSE, "bradycardia", "tachycardia"),
    *(f"{label} {size}" for label in ECTOPIC for size in ("couplet", "run")),
)


@dataclass(frozen=True)
class Event:
    kind: str
    start_s: float
    end_s: float
    beats: int
    heart_rate_bpm: float | None
    source: str = MODEL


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


def find_events(
    beats: "pd.DataFrame", episodes: list[Stretch], fs: float, has_signal: bool = True
) -> list[Event]:
    """In order. Without a signal, V beats are too unsure to name a tachycardia after them."""
    samples, labels = beats["sample"].to_numpy(), texts_of(beats, "label")
    rr_ms, pauses = beats["rr_ms"].to_numpy(), of_kind(episodes, PAUSE)
    found = [*pauses, *of_kind(episodes, VF.kind)]
    found += [Stretch(a, b, ASYSTOLE.kind) for a, b, _ in pauses if b - a >= ASYSTOLE_S * fs]
    for kind, rows in _among_beats(beats).items():
        found += [Stretch(start, end, kind) for start, end in samples[rows].tolist()]
    for rhythm, rate in RATES.items():
        if has_signal or not rate.label:
            rows = runs(rate.holds(rr_ms, labels)) + np.array([0, rate.beats - 2])
            own = [Stretch(start, end, rhythm.kind) for start, end in samples[rows].tolist()]
            found += merged(own + of_kind(episodes, rhythm.kind))
    return [_event(each, samples, fs) for each in sorted(found, key=lambda each: each.start)]


def _event(stretch: Stretch, samples: np.ndarray, fs: float) -> Event:
    """With its mean heart rate, if it has two beats or more."""
    start, end, kind = stretch
    own = samples[samples.searchsorted(round(start)) : samples.searchsorted(round(end), "right")]
    count = 0 if kind in (VF.kind, ASYSTOLE.kind) else len(own)
    rate = round(60 * fs * (count - 1) / int(own[-1] - own[0]), 1) if count > 1 else None
    return Event(kind, round(start / fs, 3), round(end / fs, 3), count, rate)


def _among_beats(beats: "pd.DataFrame") -> dict[str, np.ndarray]:
    """By kind, rows of first and last beat. None reaches across a missing interval."""
    rr_ms = beats["rr_ms"].to_numpy()
    labels, rate = texts_of(beats, "label"), np.rint(local_rate_bpm(rr_ms))
    rhythms = texts_of(beats, "rhythm")
    found = {
        "bradycardia": runs(rate < SLOW_BPM, EPISODE_BEATS - 1) - 1,
        "tachycardia": runs(rate > FAST_BPM, EPISODE_BEATS - 1) - 1,
        **{each.kind: linked_runs(rhythms == each.name, rr_ms) for each in PREDICTED},
        **{r.kind: _pattern(labels == "V", rr_ms, r.v_period) for r in RHYTHMS if r.v_period},
    }
    for label in ECTOPIC:
        linked = linked_runs(labels == label, rr_ms)
        pair = linked[:, 1] - linked[:, 0] == 1
        found |= {f"{label} couplet": linked[pair], f"{label} run": linked[~pair]}
    return found


def _pattern(flags: np.ndarray, rr_ms: np.ndarray, period: int) -> np.ndarray:
    at = np.flatnonzero(flags)
    unbroken = np.diff(np.cumsum(np.isnan(rr_ms))[at]) == 0
    return at[runs((np.diff(at) == period) & unbroken, PATTERN_BEATS - 1)]


def normal_intervals_ms(beats: "pd.DataFrame") -> np.ndarray:
    """The intervals between two N beats, in sinus rhythm and outside pauses. The rest are NaN."""
    rr_ms = beats["rr_ms"].to_numpy()
    normal = (texts_of(beats, "label") == "N") & is_sinus(texts_of(beats, "rhythm"))
    return np.where(normal & np.roll(normal, 1) & (rr_ms <= 1000 * PAUSE_S), rr_ms, np.nan)
