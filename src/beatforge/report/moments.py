"""Which moments of a recording get a strip."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from beatforge.analysis.result import Result
from beatforge.analysis.rhythm import local_rate_bpm
from beatforge.analysis.summary import labels_of
from beatforge.report.strips import STRIP_S

MOST = 24  # of one kind, which keeps the page of any recording under 10 MB
WHOLE_S = 120  # a recording this short is shown from end to end
LEAD_IN_S = 3


@dataclass(frozen=True)
class Moment:
    start_s: float
    end_s: float
    detail: str = ""
    rank: float = 0  # the higher, the more it needs to be seen
    lead_in_s: float = LEAD_IN_S


@dataclass(frozen=True)
class Group:
    title: str
    count: int
    shown: list[Moment]


def choose_moments(result: Result) -> list[Group]:
    """The longest of each kind of event, and samples of the rest, in order of time."""
    beats, summary = result.beats, result.summary
    times_s, kinds = beats["time_s"].to_numpy(), defaultdict(list)
    whole = summary["duration_s"] <= WHOLE_S
    starts = np.arange(0, summary["duration_s"] - 0.5, STRIP_S).tolist() if whole else [0.0]
    kinds["recording" if whole else "start"] = [Moment(at, at, lead_in_s=0) for at in starts]

    rate = local_rate_bpm(beats["rr_ms"].to_numpy())
    if not whole and np.isfinite(rate).any():
        for title, at in (
            ("lowest rate", np.nanargmin(rate)),
            ("highest rate", np.nanargmax(rate)),
        ):
            kinds[title] = [Moment(times_s[at], times_s[at], f"{rate[at]:.0f} bpm", 0, STRIP_S / 2)]
    for event in sorted(summary["events"], key=lambda event: event["kind"]):
        length_s = event["end_s"] - event["start_s"]
        pace = f"{event['beats']} beats at {event['heart_rate_bpm']:.0f} bpm"
        detail = f"{length_s:.1f} s" if event["kind"] == "pause" else pace
        kinds[event["kind"]].append(Moment(event["start_s"], event["end_s"], detail, length_s))
    labels = labels_of(beats)
    for label in "VSFQ":
        own = beats[labels == label]
        for at, confidence in zip(own["time_s"], own["confidence"], strict=True):
            kinds[f"{label} beat"].append(Moment(at, at, f"confidence {confidence:.2f}"))
    for each in summary["unusable"]:
        length_s = each["end_s"] - each["start_s"]
        detail = f"{each['reason']}, {length_s:.4g} s"
        kinds["unusable"].append(Moment(each["start_s"], each["end_s"], detail, length_s))
    return [Group(title, len(moments), _fewest(moments)) for title, moments in kinds.items()]


def _fewest(moments: list[Moment]) -> list[Moment]:
    if any(moment.rank for moment in moments):
        chosen = sorted(moments, key=lambda moment: -moment.rank)[:MOST]
    else:
        chosen = moments[:: -(-len(moments) // MOST)]
    return sorted(chosen, key=lambda moment: moment.start_s)
