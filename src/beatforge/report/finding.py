"""What the report opens with."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from beatforge.analysis.silences import PAUSE
from beatforge.analysis.summary import wording
from beatforge.analysis.verdict import NOISY, NORMAL, findings_of
from beatforge.rhythms import DETECTED, Rhythm

MOST_REASONS = 4  # of a long recording, whose other events the report lists below


def detected(summary: dict[str, Any]) -> Iterator[tuple[Rhythm, str]]:
    """Each named rhythm that it holds, gravest first, with who found it."""
    for rhythm in DETECTED:
        if episodes := [each for each in summary["events"] if each["kind"] == rhythm.kind]:
            yield rhythm, wording(episodes)


def finding(summary: dict[str, Any]) -> str:
    """One plain sentence."""
    if kinds := [rhythm.kind for rhythm, _ in detected(summary)]:
        listed = " and ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]]))
        return f"The recording shows {listed}."
    if not summary["beat_count"]:
        return "No heartbeat was found."
    if count := sum(each["kind"] == PAUSE for each in summary["events"]):
        return f"The heart pauses for over 2 s, {f'{count:,} times' if count > 1 else 'once'}."
    if summary["verdict"] == NOISY or summary["usable_s"] < summary["duration_s"] / 2:
        return "Too much of the recording is noisy or missing to judge its rhythm."
    if summary["af_burden_percent"] is None:
        return "The rhythm was not judged, since that takes 8 s and a release with rhythm models."
    if summary["verdict"] == NORMAL:
        return "The rhythm looks normal."
    doubt = ", but the rhythm is not plainly normal" * bool(summary["verdict"])
    return f"No fibrillation, pause or dangerous rhythm was found{doubt}."


def reasons(summary: dict[str, Any]) -> list[str]:
    return summary["verdict_reasons"] or list(islice(findings_of(summary), MOST_REASONS))
