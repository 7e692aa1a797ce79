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
GOOD_QUALITY = 0.7  # nine in ten beats of a readable handheld strip have more
STRICTER = {"normal": ("trusted_quality",), "noisy": ("trusted_quality", "usable_quality")}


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
    """Only good beats are ectopic in a strip that is judged normal, or usable in a noisy one."""
    if verdict not in STRICTER:
        return models
    limits = {
        name: max(getattr(models["rhythm"], name), GOOD_QUALITY) for name in STRICTER[verdict]
    }
    return models | {"rhythm": replace(models["rhythm"], **limits)}


def strip_rows(
    models: dict[str, Any], signal: np.ndarray, fs: float, beats: np.ndarray
) -> np.ndarray:
    evidence = hear(models, signal, fs, beats)
    return describe_strip(signal, fs, beats, evidence.timing, *models["rhythm"](evidence))
