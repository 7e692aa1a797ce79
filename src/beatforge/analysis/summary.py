"""The summary of one recording. docs/summary.md defines each figure."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from beatforge.analysis.rhythm import ECTOPIC, find_events, local_rate_bpm, normal_intervals_ms
from beatforge.analysis.stretches import Stretch
from beatforge.runners.labels import AAMI_CLASSES

if TYPE_CHECKING:
    import pandas as pd

INTERVALS = ("pr_ms", "qrs_ms", "qt_ms", "qtc_ms")


def summarise(
    beats: "pd.DataFrame", fs: float, length: int, unusable: list[Stretch]
) -> dict[str, Any]:
    """Plain values that JSON can hold. A figure that there is nothing to measure for is None."""
    rr_ms, labels = beats["rr_ms"].to_numpy(), labels_of(beats)
    events = find_events(beats["time_s"].to_numpy(), rr_ms, labels)
    kinds, rate = Counter(event.kind for event in events), local_rate_bpm(rr_ms)
    counts = {name: int((labels == name).sum()) for name in AAMI_CLASSES}
    labelled = sum(counts.values())
    # Ventricular and paced beats would widen the intervals, unless they are all there is.
    conducted = beats[labels == "N"] if counts["N"] else beats
    return {
        "fs": fs,
        "duration_s": length / fs,
        "usable_s": (length - sum(each.end - each.start for each in unusable)) / fs,
        "beat_count": len(beats),
        "beats_by_label": counts,
        "heart_rate_bpm": _of_known(lambda known: 60_000 / known.mean(), rr_ms),
        "lowest_heart_rate_bpm": _of_known(np.min, rate),
        "highest_heart_rate_bpm": _of_known(np.max, rate),
        "burden_percent": {n: 100 * counts[n] / labelled if labelled else None for n in ECTOPIC},
        "couplets": {name: kinds[f"{name} couplet"] for name in ECTOPIC},
        "runs": {name: kinds[f"{name} run"] for name in ECTOPIC},
        "pauses": kinds["pause"],
        "bradycardia_episodes": kinds["bradycardia"],
        "tachycardia_episodes": kinds["tachycardia"],
        **{f"median_{n}": _of_known(np.median, conducted[n].to_numpy()) for n in INTERVALS},
        "hrv": _variability(normal_intervals_ms(rr_ms, labels)),
        "events": [asdict(event) for event in events],
        "unusable": [
            {"start_s": start / fs, "end_s": end / fs, "reason": reason}
            for start, end, reason in unusable
        ],
    }


def labels_of(beats: "pd.DataFrame") -> np.ndarray:
    return beats["label"].to_numpy(str, na_value="")


def _variability(nn_ms: np.ndarray) -> dict[str, float | None]:
    changes, count = np.diff(nn_ms), int((~np.isnan(nn_ms)).sum())
    return {
        "nn_count": count,
        "mean_nn_ms": _of_known(np.mean, nn_ms),
        "sdnn_ms": _of_known(lambda known: known.std(ddof=1), nn_ms) if count > 1 else None,
        "rmssd_ms": _of_known(lambda known: np.sqrt(np.mean(known**2)), changes),
        "pnn50_percent": _of_known(
            lambda known: 100 * np.mean(np.abs(known).round(6) > 50), changes
        ),
    }


def _of_known(measure: Callable[[np.ndarray], Any], values: np.ndarray) -> float | None:
    known = values[~np.isnan(values)]
    return float(measure(known)) if len(known) else None
