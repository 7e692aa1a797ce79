"""A summary in a few words."""

from collections.abc import Iterator
from typing import Any

from beatforge.runners.labels import ATRIAL, VENTRICULAR


def in_brief(summary: dict[str, Any]) -> str:
    rate, lost_s = summary["heart_rate_bpm"], summary["duration_s"] - summary["usable_s"]
    facts = [
        f"{summary['beat_count']} beats",
        *(f"{count} {name}" for name, count in summary["beats_by_label"].items() if count),
        *([f"{rate:.0f} bpm"] if rate else []),
        *([f"{lost_s:.0f} s unusable"] if lost_s >= 1 else []),
        *_rhythm(summary),
    ]
    return ", ".join(facts)


def _rhythm(summary: dict[str, Any]) -> Iterator[str]:
    for kind in (VENTRICULAR, ATRIAL):
        if episodes := [each for each in summary["events"] if each["kind"] == kind]:
            length_s = sum(each["end_s"] - each["start_s"] for each in episodes)
            burden = f", burden {summary['af_burden_percent']:.1f}%" if kind == ATRIAL else ""
            yield f"{kind} detected by the model ({length_s:.0f} s{burden})"
    if summary["verdict"]:
        yield f"the model's verdict: {summary['verdict']}"
