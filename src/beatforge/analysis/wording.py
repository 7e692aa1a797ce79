"""A summary in a few words."""

from typing import Any


def in_brief(summary: dict[str, Any]) -> str:
    rate, lost_s = summary["heart_rate_bpm"], summary["duration_s"] - summary["usable_s"]
    facts = [
        f"{summary['beat_count']} beats",
        *(f"{count} {name}" for name, count in summary["beats_by_label"].items() if count),
        *([f"{rate:.0f} bpm"] if rate else []),
        *([f"{lost_s:.0f} s unusable"] if lost_s >= 1 else []),
    ]
    return ", ".join(facts)
