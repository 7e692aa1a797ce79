"""The hourly table."""

from collections import Counter
from typing import Any

import numpy as np

from beatforge.analysis.beats import texts_of
from beatforge.analysis.events import ECTOPIC, local_rate_bpm
from beatforge.analysis.summary import heart_rates_bpm
from beatforge.report.clock import Clock
from beatforge.report.result import Result
from beatforge.rhythms import AF

HOUR_S = 3600


def hourly(result: Result, clock: Clock) -> list[dict[str, Any]]:
    """A row for each hour of the clock; none for a recording of under an hour."""
    beats, summary = result.beats, result.summary
    if summary["duration_s"] < HOUR_S:
        return []
    first_s, last_s = summary["start_s"], summary["start_s"] + summary["duration_s"]
    inner = np.arange(first_s - (first_s + clock.origin_s) % HOUR_S + HOUR_S, last_s, HOUR_S)
    edges: np.ndarray = np.r_[first_s, inner, last_s]
    rr_ms, labels = beats["rr_ms"].to_numpy(), texts_of(beats, "label")
    local_bpm, cuts = local_rate_bpm(rr_ms), np.searchsorted(beats["time_s"].to_numpy(), edges)
    lost = _spans_s(summary["unusable"])
    fibrillating = _spans_s([each for each in summary["events"] if each["kind"] == AF.kind])
    kinds = [Counter[str]() for _ in edges[1:]]
    for event in summary["events"]:
        kinds[np.searchsorted(inner, event["start_s"], "right")][event["kind"]] += 1

    def row(hour: int) -> dict[str, Any]:
        (start_s, end_s), own = edges[hour : hour + 2], slice(*cuts[hour : hour + 2])
        lost_s, af_s = (np.diff(each.clip(start_s, end_s)).sum() for each in (lost, fibrillating))
        return {
            "start_s": start_s,
            "end_s": end_s,
            "usable_percent": 100 - 100 * lost_s / (end_s - start_s),
            "af_min": None if summary["af_burden_percent"] is None else af_s / 60,
            "beat_count": len(labels[own]),
            **heart_rates_bpm(rr_ms[own], local_bpm[own]),
            **{name: int((labels[own] == name).sum()) for name in ECTOPIC},
            "events": kinds[hour],
        }

    return [row(hour) for hour in range(len(kinds))]


def _spans_s(listed: list[dict[str, Any]]) -> np.ndarray:
    return np.reshape([(each["start_s"], each["end_s"]) for each in listed], (-1, 2))
