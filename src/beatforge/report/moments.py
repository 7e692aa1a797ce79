"""The moments of a recording that the report lists, and which of them get a strip."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from beatforge.analysis.beats import texts_of
from beatforge.analysis.events import KINDS, PERSON, local_rate_bpm
from beatforge.analysis.silences import PAUSE
from beatforge.report.clock import lasting
from beatforge.report.result import Result
from beatforge.report.strips import STRIP_S
from beatforge.rhythms import ASYSTOLE

TRACES, LISTED = 380, 12_000  # in all, which keeps the page of any recording under 10 MB
MOST = 24  # strips of one kind, for their own sake
SLOTS, SHORTEST_SLOT_S = 96, 60  # equal parts of a recording, each of which gets a strip
WHOLE_S = 120  # a recording this short is shown from end to end
LEAD_IN_S, MARGIN_S = 3, 0.7
WHOLE, START, SAMPLE = "recording", "start", "sample"


@dataclass(frozen=True, order=True)
class Moment:
    start_s: float
    end_s: float
    detail: str = ""
    rank: float = 0  # the higher, the more it needs to be seen
    lead_in_s: float = LEAD_IN_S
    whole_s: float = 0  # that its strip must show


@dataclass(frozen=True)
class Group:
    title: str
    moments: list[Moment]
    shown: list[Moment]  # as strips
    listed: list[Moment]  # those, and others in words alone
    is_event: bool


def choose_moments(result: Result, leads: int = 1) -> list[Group]:
    """The longest of each kind of event, and enough more that no part is without a strip."""
    views, events = _views(result), _events(result)
    kinds, strips = views | events, TRACES // leads
    slots = min(SLOTS, strips // 2, int(result.summary["duration_s"] // SHORTEST_SLOT_S))
    slots = 0 if WHOLE in views else slots
    spare = strips - slots - sum(map(len, views.values()))
    most = int(np.clip(spare // max(len(events), 1), 1, MOST))
    shown = views | {kind: _fewest(moments, most) for kind, moments in events.items()}
    edges = result.summary["start_s"] + np.linspace(0, result.summary["duration_s"], slots + 1)
    _fill_slots(shown, events, edges)
    return [
        Group(
            kind,
            kinds.get(kind, own),
            sorted(own),
            sorted({*own, *_fewest(kinds.get(kind, own), LISTED // len(shown))}),
            kind in events,
        )
        for kind, own in shown.items()
    ]


def _views(result: Result) -> dict[str, list[Moment]]:
    summary = result.summary
    if summary["duration_s"] <= WHOLE_S:
        starts = summary["start_s"] + np.arange(0, summary["duration_s"] - 0.5, STRIP_S)
        return {WHOLE: [Moment(at, at, lead_in_s=0) for at in starts.tolist()]}
    views = {START: [Moment(summary["start_s"], summary["start_s"], lead_in_s=0)]}
    rate = local_rate_bpm(result.beats["rr_ms"].to_numpy())
    for name, find in (("lowest", np.nanargmin), ("highest", np.nanargmax)):
        if np.isfinite(rate).any():
            at, bpm = result.beats["time_s"].iloc[find(rate)], round(rate[find(rate)])
            detail = f"{bpm} bpm" if bpm == round(summary[f"{name}_heart_rate_bpm"]) else ""
            views[f"{name} rate"] = [Moment(at, at, detail, 0, STRIP_S / 2)]
    return views


def _events(result: Result) -> dict[str, list[Moment]]:
    beats, summary, kinds = result.beats, result.summary, defaultdict(list)
    for event in sorted(summary["events"], key=lambda event: KINDS.index(event["kind"])):
        length_s = event["end_s"] - event["start_s"]
        detail, lead_in_s, whole_s = lasting(length_s), float(LEAD_IN_S), 0.0
        if event["kind"] in (PAUSE, ASYSTOLE.kind):  # shown whole, in the middle of its strip
            whole_s = STRIP_S * math.ceil((length_s + 2 * MARGIN_S) / STRIP_S)
            lead_in_s = (whole_s - length_s) / 2
        elif event["heart_rate_bpm"]:
            detail += f", {event['beats']:,} beats at {event['heart_rate_bpm']:.0f} bpm"
        detail += ", marked by a person" * (event["source"] == PERSON)
        span_s = event["start_s"], event["end_s"]
        kinds[event["kind"]].append(Moment(*span_s, detail, length_s, lead_in_s, whole_s))
    labels = np.where(beats["paced"].fillna(False), "paced", texts_of(beats, "label"))
    for label in ("V", "S", "F", "paced", "Q"):
        own = beats[labels == label]
        for at, confidence, source in own[["time_s", "confidence", "source"]].to_numpy().tolist():
            detail = "labelled by a person" if source == PERSON else f"confidence {confidence:.2f}"
            kinds[f"{'doubtful' if label == 'Q' else label} beat"].append(Moment(at, at, detail))
    for each in summary["unusable"]:
        length_s = each["end_s"] - each["start_s"]
        detail = f"{each['reason']}, {lasting(length_s)}"
        kinds["unusable"].append(Moment(each["start_s"], each["end_s"], detail, length_s))
    return dict(kinds)


def _fewest(moments: list[Moment], most: int) -> list[Moment]:
    if any(moment.rank for moment in moments):
        return sorted(moments, key=lambda moment: -moment.rank)[:most]
    return moments[:: -(-len(moments) // most)]


def _fill_slots(
    shown: dict[str, list[Moment]], events: dict[str, list[Moment]], edges: np.ndarray
) -> None:
    """A slot without a strip gets one of the rarest kind of event in it, or else of its middle."""

    def slots(moments: list[Moment]) -> list[int]:
        return (np.searchsorted(edges, [each.start_s for each in moments], "right") - 1).tolist()

    empty = set(range(len(edges) - 1)).difference(*map(slots, shown.values()))
    for kind in sorted(events, key=lambda kind: len(events[kind])):
        ranked = _fewest(events[kind], len(events[kind]))
        for slot, moment in zip(slots(ranked), ranked, strict=True):
            if slot in empty:
                empty.remove(slot)
                shown[kind].append(moment)
    for middle in (edges[slot : slot + 2].mean() for slot in empty):
        shown.setdefault(SAMPLE, []).append(Moment(middle, middle, lead_in_s=0))
