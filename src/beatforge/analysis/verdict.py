"""One word for a short recording, as the PhysioNet/CinC Challenge 2017 labels its strips."""

from dataclasses import replace
from typing import Any

import numpy as np

from beatforge.analysis.finding import find_beats
from beatforge.analysis.review import SHORTEST_S, hear
from beatforge.analysis.signals import Signal
from beatforge.runners.strip import describe_strip

LONGEST_S = 120
FEWEST_BEATS = 3
USABLE_IF_NOISY = 0.7  # of quality; nine in ten beats of a readable handheld strip have more


def judge_strip(models: dict[str, Any], signal: Signal) -> str | None:
    """None without a strip model, and for a recording that is too short or too long."""
    if "strip" not in models or not SHORTEST_S <= len(signal.samples) / signal.fs <= LONGEST_S:
        return None
    lost = sum(each.end - each.start for each in signal.dead)
    beats = find_beats(models["detector"], signal)
    if lost > len(signal.samples) / 2 or len(beats) < FEWEST_BEATS:
        return "noisy"
    return models["strip"](strip_rows(models, signal.samples, signal.fs, beats))


def heeding(verdict: str | None, models: dict[str, Any]) -> dict[str, Any]:
    """In a strip that is judged noisy, only good beats are usable."""
    if verdict != "noisy":
        return models
    return models | {"rhythm": replace(models["rhythm"], usable_quality=USABLE_IF_NOISY)}


def strip_rows(
    models: dict[str, Any], signal: np.ndarray, fs: float, beats: np.ndarray
) -> np.ndarray:
    evidence = hear(models, signal, fs, beats)
    return describe_strip(signal, fs, beats, evidence.timing, *models["rhythm"](evidence))
