"""The summary of one recording, with its warnings. docs/summary.md defines each figure."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from beatforge.analysis.beats import texts_of
from beatforge.analysis.events import (
    ECTOPIC,
    MODEL,
    PERSON,
    Event,
    local_rate_bpm,
    normal_intervals_ms,
)
from beatforge.analysis.signals import Signal
from beatforge.analysis.stretches import Stretch
from beatforge.analysis.variability import variability
from beatforge.rhythms import AF, ASYSTOLE, DETECTED, VF, VT
from beatforge.runners.labels import AAMI_CLASSES

if TYPE_CHECKING:
    import pandas as pd

INTERVALS, QT = ("pr_ms", "qrs_ms", "qt_ms", "qtc_ms"), ("qt_ms", "qtc_ms")

NO_BEATS_FOUND = (
    "no beats found; the signal is noise or is not an ECG, an electrode is loose, or this is "
    "asystole"
)
MAY_BE_LOOSE = "what is reported as asystole may be a loose electrode; the signal cannot tell"
NOT_HUMAN = (
    "the signal beats about {:.0f} times a minute, far outside the human range that the models "
    "know; if it is a human's, check the sampling rate"
)
COARSE = "under {} Hz many S beats are missed, and waves and intervals are coarse"
FINE_FS = 100
HUMAN_BPM, FASTEST_BPM = (18, 330), 1200
PIECE_S, PIECES = 4, 8
SPIKY = 4  # kurtosis of the slope: 1.5 for a sine, 3 for noise
DOMINANT = 8  # times the power at any human rate


def summarise(
    beats: "pd.DataFrame", fs: float, length: float, unusable: list[Stretch], events: list[Event]
) -> dict[str, Any]:
    """Plain values that JSON can hold. A figure that there is nothing to measure for is None."""
    rr_ms, labels = beats["rr_ms"].to_numpy(), texts_of(beats, "label")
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
        "af_burden_percent": _af_burden_percent(beats, events),
        "couplets": {name: kinds[f"{name} couplet"] for name in ECTOPIC},
        "runs": {name: kinds[f"{name} run"] for name in ECTOPIC},
        "pauses": kinds["pause"],
        "bradycardia_episodes": kinds["bradycardia"],
        "tachycardia_episodes": kinds["tachycardia"],
        **_median_intervals_ms(beats, conducted),
        "hrv": variability(normal_intervals_ms(beats), beats["time_s"].to_numpy()),
        "events": [vars(event) for event in events],
        "unusable": [{"start_s": a / fs, "end_s": b / fs, "reason": why} for a, b, why in unusable],
    }


def _median_intervals_ms(
    beats: "pd.DataFrame", rows: np.ndarray | slice
) -> dict[str, float | None]:
    """There is no QT if most beats' is withheld: the few that are left would not stand for them."""
    values = {name: beats[name].to_numpy()[rows] for name in INTERVALS}
    if 2 * np.isfinite(values["qt_ms"]).sum() < beats["t_off"].notna().to_numpy()[rows].sum():
        values |= dict.fromkeys(QT, np.empty(0))
    return {f"median_{name}": _of_known(np.median, each) for name, each in values.items()}


def heart_rates_bpm(rr_ms: np.ndarray, local_bpm: np.ndarray) -> dict[str, float | None]:
    """The mean, lowest and highest rate. Only the mean counts pauses, so it may be the lowest."""
    mean = _of_known(lambda known: 60_000 / known.mean(), rr_ms)
    rates = np.append(local_bpm, mean or np.nan)
    return {
        "heart_rate_bpm": mean,
        "lowest_heart_rate_bpm": _of_known(np.min, rates),
        "highest_heart_rate_bpm": _of_known(np.max, rates),
    }


def _af_burden_percent(beats: "pd.DataFrame", events: list[Event]) -> float | None:
    """The share in AF of the time that has a rhythm, which runs from the first beat to the last."""
    rhythms, rr_s = texts_of(beats, "rhythm"), np.nan_to_num(beats["rr_ms"].to_numpy()) / 1000
    if not (judged_s := rr_s[rhythms != ""].sum()):
        return None
    judged_s += sum(each.end_s - each.start_s for each in events if each.kind == VF.kind)
    return float(100 * rr_s[rhythms == AF.name].sum() / judged_s)


def _of_known(measure: Callable[[np.ndarray], Any], values: np.ndarray) -> float | None:
    known = values[~np.isnan(values)]
    return float(measure(known)) if len(known) else None


def in_brief(summary: dict[str, Any]) -> str:
    """A summary in one line."""
    rate, lost_s = summary["heart_rate_bpm"], summary["duration_s"] - summary["usable_s"]
    facts = [
        f"{summary['beat_count']} beats",
        *(f"{count} {name}" for name, count in summary["beats_by_label"].items() if count),
        *([f"{rate:.0f} bpm"] if rate else []),
        *([f"{lost_s:.0f} s unusable"] if lost_s >= 1 else []),
        *_rhythms_in_brief(summary),
    ]
    return ", ".join(facts)


def wording(episodes: list[dict[str, Any]]) -> str:
    """The kind of these events, and who found them."""
    sources = {each["source"] for each in episodes}
    found = {MODEL: "detected by the model", PERSON: "marked by a person"}
    return f"{episodes[0]['kind']} {' and '.join(found[n] for n in found if n in sources)}"


def _rhythms_in_brief(summary: dict[str, Any]) -> Iterator[str]:
    for rhythm in DETECTED:
        if episodes := [each for each in summary["events"] if each["kind"] == rhythm.kind]:
            length_s = sum(each["end_s"] - each["start_s"] for each in episodes)
            burden = f", burden {summary['af_burden_percent']:.1f}%" if rhythm == AF else ""
            yield f"{wording(episodes)} ({length_s:.0f} s{burden})"
    if summary["verdict"]:
        yield f"the model's verdict: {summary['verdict']}"


def warnings_about(racing: float | None, summary: dict[str, Any]) -> list[str]:
    kinds = {each["kind"] for each in summary["events"]}
    rate_bpm = racing or (None if ASYSTOLE.kind in kinds else summary["heart_rate_bpm"])
    if rate_bpm and not HUMAN_BPM[0] <= rate_bpm <= HUMAN_BPM[1]:
        return [NOT_HUMAN.format(rate_bpm)]
    if not summary["beat_count"] and not kinds & {VF.kind, VT.kind}:
        return [NO_BEATS_FOUND]
    doubts = {MAY_BE_LOOSE: ASYSTOLE.kind in kinds, COARSE.format(FINE_FS): summary["fs"] < FINE_FS}
    return [words for words, holds in doubts.items() if holds]


def racing_bpm(signal: Signal) -> float | None:
    """The rate of spikes that come too fast for the detector, as a mouse's do."""
    size = min(round(PIECE_S * signal.fs), len(signal.samples))
    pieces = signal.samples[: len(signal.samples) // size * size].reshape(-1, size)
    slopes = np.diff(pieces[:: 1 + len(pieces) // PIECES].astype(np.float64))
    energy = slopes[slopes.any(axis=1)] ** 2
    energy /= energy.mean(axis=1, keepdims=True)
    if not len(energy) or np.median((energy**2).mean(axis=1)) < SPIKY:
        return None
    sizes = np.sqrt(energy) - np.sqrt(energy).mean(axis=1, keepdims=True)
    powers = np.median(np.abs(np.fft.rfft(sizes * np.hanning(size - 1))) ** 2, axis=0)
    bpm = 60 * np.fft.rfftfreq(size - 1, 1 / signal.fs)
    human = powers[(bpm > 2 * HUMAN_BPM[0]) & (bpm < 0.9 * HUMAN_BPM[1])].max()
    racing = np.where((bpm > HUMAN_BPM[1]) & (bpm <= FASTEST_BPM), powers, 0)
    if racing.max() <= DOMINANT * human:
        return None
    return float(bpm[(racing > racing.max() / 2).argmax()])  # and not a harmonic
