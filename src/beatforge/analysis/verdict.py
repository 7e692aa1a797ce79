"""The verdict on a short recording, which follows from its events, and the reasons for it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from beatforge.analysis.events import FAST_BPM, SLOW_BPM
from beatforge.rhythms import AF, ASYSTOLE, DANGEROUS, RHYTHMS, VF, VT
from beatforge.runners.labels import VERDICTS

NORMAL, FIBRILLATION, OTHER, NOISY = VERDICTS
HARMLESS = {"bradycardia", "tachycardia"}  # a normal strip may hold these events, and no other
BEATS = {"V": "ventricular", "S": "early supraventricular", "F": "fusion", "Q": "paced or doubtful"}


def judge(strip: np.ndarray | None, summary: dict[str, Any]) -> dict[str, Any]:
    """`verdict` and `verdict_reasons`. `strip` is the strip model's probability of each verdict."""
    if strip is None:
        return {"verdict": None, "verdict_reasons": []}
    verdict = _verdict(dict(zip(VERDICTS, strip, strict=True)), summary)
    return {"verdict": verdict, "verdict_reasons": list(_reasons(verdict, summary))}


def _verdict(likely: dict[str, float], summary: dict[str, Any]) -> str:
    kinds = {each["kind"] for each in summary["events"]} - HARMLESS
    if not summary["beat_count"]:
        return OTHER if kinds & {VF.kind, VT.kind} else NOISY
    if kinds & {VF.kind, ASYSTOLE.kind}:
        return OTHER
    if AF.kind in kinds:
        return FIBRILLATION
    likely[OTHER] += likely.pop(FIBRILLATION)
    verdict = max(likely, key=likely.__getitem__)
    is_dangerous = kinds & {each.kind for each in DANGEROUS}
    return OTHER if is_dangerous or (kinds and verdict == NORMAL) else verdict


def _reasons(verdict: str, summary: dict[str, Any]) -> Iterator[str]:
    findings = list(findings_of(summary))
    yield from findings
    if not summary["beat_count"]:
        yield "No beat was found."
    elif verdict == NOISY:
        yield "Too much of the signal is noisy or missing to judge its rhythm."
    elif verdict == NORMAL:
        yield "No pause, run of early beats or fibrillation was found."
    elif not findings:
        yield "The model finds the shape or the timing of the beats unusual."


def findings_of(summary: dict[str, Any]) -> Iterator[str]:
    """The events, gravest first, and then the odd beats and an odd rate."""
    order = [each.kind for each in (*DANGEROUS, *RHYTHMS)] + [n["kind"] for n in summary["events"]]
    for kind in (each for each in dict.fromkeys(order) if each not in HARMLESS):
        if lengths_s := [n["end_s"] - n["start_s"] for n in summary["events"] if n["kind"] == kind]:
            count, doubt = len(lengths_s), ", or a loose electrode" * (kind == ASYSTOLE.kind)
            times = f" {count} times, the longest" if count > 1 else ""
            yield f"{kind[0].upper()}{kind[1:]}{times} for {max(lengths_s):.1f} s{doubt}."
    for label, name in BEATS.items():
        if count := summary["beats_by_label"][label]:
            yield f"{count} {name} beat{'s' * (count > 1)}."
    if (rate := round(summary["heart_rate_bpm"] or SLOW_BPM)) < SLOW_BPM or rate > FAST_BPM:
        yield f"The rate is {'slow' if rate < SLOW_BPM else 'fast'}: {rate} bpm."
