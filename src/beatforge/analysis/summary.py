"""The summary of one recording. docs/summary.md defines each figure."""

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from beatforge.analysis.events import (
    ECTOPIC,
    Event,
    event_of,
    find_events,
    local_rate_bpm,
    normal_intervals_ms,
)
from beatforge.analysis.stretches import Stretch
from beatforge.analysis.table import texts_of
from beatforge.analysis.variability import variability
from beatforge.runners.labels import AAMI_CLASSES, FIBRILLATION, VENTRICULAR

if TYPE_CHECKING:
    import pandas as pd

INTERVALS = ("pr_ms", "qrs_ms", "qt_ms", "qtc_ms")


def summarise(
    beats: "pd.DataFrame", fs: float, length: int, stretches: list[Stretch]
) -> dict[str, Any]:
    """Plain values that JSON can hold. A figure that there is nothing to measure for is None."""
    rr_ms, labels = beats["rr_ms"].to_numpy(), texts_of(beats, "label")
    unusable = [each for each in stretches if each.reason != VENTRICULAR]
    ventricular = [
        event_of(reason, start / fs, end / fs, 0)
        for start, end, reason in stretches
        if reason == VENTRICULAR
    ]
    events = sorted(find_events(beats) + ventricular, key=lambda each: each.start_s)
    kinds = Counter(event.kind for event in events)
    counts = {name: int((labels == name).sum()) for name in AAMI_CLASSES}
    labelled = sum(counts.values())
    # Ventricular and paced beats would widen the intervals, unless they are all there is.
    conducted = labels == "N" if counts["N"] else slice(None)
    return {
        "fs": fs,
        "duration_s": length / fs,
        "usable_s": (length - sum(each.end - each.start for each in unusable)) / fs,
        "beat_count": len(beats),
        "beats_by_label": counts,
        **heart_rates_bpm(rr_ms, local_rate_bpm(rr_ms)),
        "burden_percent": {n: 100 * counts[n] / labelled if labelled else None for n in ECTOPIC},
        "af_burden_percent": _af_burden_percent(beats, ventricular),
        "couplets": {name: kinds[f"{name} couplet"] for name in ECTOPIC},
        "runs": {name: kinds[f"{name} run"] for name in ECTOPIC},
        "pauses": kinds["pause"],
        "bradycardia_episodes": kinds["bradycardia"],
        "tachycardia_episodes": kinds["tachycardia"],
        **{f"median_{n}": _of_known(np.median, beats[n].to_numpy()[conducted]) for n in INTERVALS},
        "hrv": variability(normal_intervals_ms(beats), beats["time_s"].to_numpy()),
        "events": [vars(event) for event in events],
        "unusable": [
            {"start_s": start / fs, "end_s": end / fs, "reason": reason}
            for start, end, reason in unusable
        ],
    }


def heart_rates_bpm(rr_ms: np.ndarray, local_bpm: np.ndarray) -> dict[str, float | None]:
    """The local rate ignores pauses and the mean does not, so the mean may be the lowest."""
    mean = _of_known(lambda known: 60_000 / known.mean(), rr_ms)
    rates = np.append(local_bpm, mean or np.nan)
    return {
        "heart_rate_bpm": mean,
        "lowest_heart_rate_bpm": _of_known(np.min, rates),
        "highest_heart_rate_bpm": _of_known(np.max, rates),
    }


def _af_burden_percent(beats: "pd.DataFrame", ventricular: list[Event]) -> float | None:
    """The moments before the first beat and after the last are left out: they have no rhythm."""
    rhythms, rr_s = texts_of(beats, "rhythm"), np.nan_to_num(beats["rr_ms"].to_numpy()) / 1000
    if not (judged_s := rr_s[rhythms != ""].sum()):
        return None
    judged_s += sum(each.end_s - each.start_s for each in ventricular)
    return float(100 * rr_s[rhythms == FIBRILLATION].sum() / judged_s)


def _of_known(measure: Callable[[np.ndarray], Any], values: np.ndarray) -> float | None:
    known = values[~np.isnan(values)]
    return float(measure(known)) if len(known) else None
