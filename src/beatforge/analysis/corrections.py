"""A person's corrections, laid over the models' beats and episodes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from beatforge.analysis.beats import Beats
from beatforge.analysis.events import KINDS, MODEL, PERSON, Event
from beatforge.analysis.labelling import Labels
from beatforge.analysis.silences import PAUSE, PAUSE_S
from beatforge.analysis.stretches import (
    Stretch,
    intersection,
    merged,
    of_kind,
    overlap,
    with_more,
)
from beatforge.dsp.windows import nearest, runs
from beatforge.errors import InputError
from beatforge.rhythms import AF, ASYSTOLE, SINUS, VF, VT
from beatforge.runners.labels import AAMI_CLASSES, POINTS, P

if TYPE_CHECKING:
    import pandas as pd

DELETED, PACED, UNUSABLE, NOT = "not a beat", "paced", "unusable", "not "
BEAT_LABELS = (*AAMI_CLASSES, PACED, DELETED)
MARKED = (AF.kind, VT.kind, VF.kind, ASYSTOLE.kind, UNUSABLE)  # any kind can be dismissed
BEATLESS = (PAUSE, ASYSTOLE.kind, VF.kind)
BY_HAND = "marked"  # the reason of a stretch that a person has made unusable
SAME_BEAT_S = 0.15
ROUNDING_S = 0.001  # of the times of an event
ADDED = -1  # as `nearest` gives it


class Episode(NamedTuple):
    start_s: float
    end_s: float
    label: str  # one of `MARKED`, or `NOT` and any kind of event


@dataclass(frozen=True)
class Corrections:
    """Of two that disagree, the later holds. Episodes come after all beats."""

    times_s: np.ndarray
    labels: np.ndarray  # for each of those, one of `BEAT_LABELS`
    episodes: tuple[Episode, ...] = ()

    @classmethod
    def of(cls, rows: "pd.DataFrame") -> "Corrections":
        """From the rows of a table of labels that concern one recording. A model's are none."""
        from beatforge.io.labels import by_model  # slow to import

        rows = rows[~by_model(rows) & rows[["time_s", "start_s"]].notna().any(axis=1)]
        is_beat, labels = rows["time_s"].notna(), rows["label"].str.casefold()
        dismissals = [NOT + kind for kind in (*KINDS, UNUSABLE)]
        beats, episodes = (
            {n.casefold(): n for n in own} for own in (BEAT_LABELS, [*MARKED, *dismissals])
        )
        labels = labels.map(beats).where(is_beat, labels.map(episodes))
        if (unknown := labels.isna()).any():
            row = unknown.idxmax()
            choices = BEAT_LABELS if is_beat[row] else (*MARKED, "or `not` and a kind of event")
            raise InputError(f"line {row} has an unknown label; choose from {', '.join(choices)}")
        spans = (
            rows.assign(label=labels).loc[~is_beat, list(Episode._fields)].itertuples(index=False)
        )
        times_s, own = rows["time_s"][is_beat].to_numpy(float), labels[is_beat].to_numpy(object)
        return cls(times_s, own, tuple(Episode(*each) for each in spans))

    def applied_to(self, beats: Beats, fs: float, first: float, end: float) -> "Corrected":
        """Those between the samples `first` and `end`."""
        places = self.times_s * fs
        inside = (places > first - 1) & (places < end + 1)
        own, rows, by_person = _with_beats(
            beats, places[inside].clip(first, end - 1), self.labels[inside], fs
        )
        episodes = [n for n in self.episodes if n.end_s * fs > first and n.start_s * fs < end]
        touched = [Stretch(at, at + 1, "") for at in own.samples[rows == ADDED].tolist()]
        for start_s, end_s, label in episodes:
            span = Stretch(round(max(start_s * fs, first)), round(min(end_s * fs, end)), label)
            own, kept = _with_episode(own, span, by_person, ROUNDING_S * fs)
            own, rows, by_person = own.take(kept), rows[kept], by_person[kept]
            touched += [span] if label in (ASYSTOLE.kind, NOT + UNUSABLE) else []
        gone = np.delete(beats.samples, rows[rows != ADDED])
        if touched := merged(touched + [Stretch(at, at + 1, "") for at in gone.tolist()]):
            own = _with_pauses(own, touched, np.r_[first, own.samples, end], fs)
        counts = {"beats": int(by_person.sum()), "deleted": len(gone), "episodes": len(episodes)}
        return Corrected(own, rows, by_person, episodes, counts)


NO_CORRECTIONS = Corrections(np.empty(0), np.empty(0, object))


class Corrected(NamedTuple):
    beats: Beats
    rows: np.ndarray  # of each beat among the models', or `ADDED`
    by_person: np.ndarray
    episodes: list[Episode]
    counts: dict[str, int]

    def sources(self) -> "pd.api.extensions.ExtensionArray":
        import pandas as pd  # slow to import

        return pd.array([MODEL, PERSON], dtype="string").take(self.by_person.astype(int))

    def events(self, found: list[Event]) -> list[Event]:
        """Without those that lie mostly in a dismissal, and with the marked ones as a person's."""
        if not self.episodes:
            return found
        return [judged for each in found if (judged := _judged(each, self.episodes))]


def _judged(event: Event, episodes: Sequence[Episode]) -> Event | None:
    for start_s, end_s, label in reversed(episodes):
        shared_s = min(end_s, event.end_s) - max(start_s, event.start_s)
        if label == event.kind and shared_s > 0:
            return replace(event, source=PERSON)
        if label == NOT + event.kind and 2 * shared_s > event.end_s - event.start_s:
            return None
    return event


def _with_beats(
    beats: Beats, places: np.ndarray, labels: np.ndarray, fs: float
) -> tuple[Beats, np.ndarray, np.ndarray]:
    """The beats, their rows among the models', and whether a person labelled each."""
    count = len(beats.samples)
    if not len(places):
        return beats, np.arange(count), np.zeros(count, bool)
    rows = nearest(beats.samples, places, SAME_BEAT_S * fs)
    added, own = np.unique(np.rint(places[rows == ADDED]).astype(np.int64), return_inverse=True)
    rows[rows == ADDED] = count + own
    given = np.full(count + len(added), "", object)
    given[rows] = labels
    samples, old = np.r_[beats.samples, added], np.r_[np.arange(count), np.full(len(added), ADDED)]

    columns = Labels(*map(np.append, beats.labels, Labels.blank(len(added))))
    rhythm, by_person = columns.rhythm.astype(object), given != ""
    rhythm[count:] = rhythm[nearest(beats.samples, added, np.inf)]
    columns = columns._replace(
        label=np.where(by_person, np.where(given == PACED, "Q", given), columns.label),
        confidence=np.where(by_person, 1, columns.confidence),
        paced=np.where(by_person, given == PACED, columns.paced),
        rhythm=rhythm,
    )
    points = np.vstack([beats.points, np.full((len(added), len(POINTS)), np.nan)])
    in_doubt = np.append(beats.in_doubt, np.zeros(len(added), bool))
    order = np.argsort(samples, kind="stable")
    order = order[given[order] != DELETED]
    joined = Beats(samples, columns, points, in_doubt, beats.unusable, beats.episodes)
    return joined.take(order), old[order], by_person[order]


def _with_episode(
    beats: Beats, span: Stretch, by_person: np.ndarray, slack: float
) -> tuple[Beats, np.ndarray]:
    """Mark or dismiss one episode. Also returns which beats are left."""
    kind, is_marked = span.reason.removeprefix(NOT), span.reason in MARKED
    inside = (beats.samples >= span.start - slack) & (beats.samples <= span.end + slack)
    unusable, episodes, kept = beats.unusable, beats.episodes, np.ones(len(inside), bool)
    if kind in (AF.kind, VT.kind):
        beats = _with_rhythm(beats, inside, span.reason, by_person)
    if span.reason == NOT + UNUSABLE or (is_marked and kind != AF.kind):
        unusable = _without(unusable, [span])
    if is_marked and kind != AF.kind:
        episodes = _without(episodes, [span])
        if kind != VT.kind:  # the beats at its very ends bound it
            kept = (beats.samples < span.start + slack) | (beats.samples > span.end - slack)
        if kind == UNUSABLE:
            unusable = sorted([*unusable, span._replace(reason=BY_HAND)])
        elif kind != ASYSTOLE.kind:  # which follows from the beats that are gone
            others = [each for each in episodes if each.reason != kind]
            episodes = sorted(others + merged([*of_kind(episodes, kind), span]))
    elif not is_marked:
        own = of_kind(episodes, PAUSE if kind == ASYSTOLE.kind else kind)
        episodes = _without(episodes, cut := intersection(own, [span]))
        if kind in BEATLESS:  # so nothing is known of that time
            unusable = merged(unusable + [each._replace(reason=BY_HAND) for each in cut], apart=-1)
    return beats._replace(unusable=unusable, episodes=episodes), kept


def _with_rhythm(beats: Beats, inside: np.ndarray, label: str, by_person: np.ndarray) -> Beats:
    """As the analysis has it: no S beat and no P wave in either rhythm, and V beats in VT."""
    rhythm = AF if label.endswith(AF.kind) else VT
    labels, points = beats.labels, beats.points
    if label.startswith(NOT):
        names = np.where(inside & (labels.rhythm == rhythm.name), SINUS.name, labels.rhythm)
        return beats._replace(labels=labels._replace(rhythm=names))
    changed = inside & ~by_person & ((labels.label == "S") | (rhythm == VT))
    labels = labels._replace(
        label=np.where(changed, "V" if rhythm == VT else "N", labels.label),
        paced=np.where(changed, False, labels.paced),
        rhythm=np.where(inside, rhythm.name, labels.rhythm),
    )
    points = points.copy()
    points[inside, P] = np.nan
    return beats._replace(labels=labels, points=points)


def _with_pauses(beats: Beats, touched: list[Stretch], marks: np.ndarray, fs: float) -> Beats:
    """Find the pauses afresh between the `marks` that have something `touched` between them."""
    changed = overlap(touched, marks[:-1] - 1, marks[1:] + 1) > 0
    anew = [Stretch(a, b, "") for a, b in marks[runs(changed)].tolist()]
    long = np.flatnonzero(changed & (np.diff(marks) > PAUSE_S * fs)).tolist()
    others = [each for each in beats.episodes if each.reason != PAUSE]
    found = [Stretch(marks[at].item(), marks[at + 1].item(), PAUSE) for at in long]
    found = _without(found, merged(beats.unusable + others))
    pauses = _without(of_kind(beats.episodes, PAUSE), anew) + found
    pauses = [each for each in pauses if each.end - each.start > PAUSE_S * fs]
    return beats._replace(episodes=sorted(others + pauses))


def _without(stretches: list[Stretch], holes: list[Stretch]) -> list[Stretch]:
    blanks = [each._replace(reason="") for each in holes]
    return [each for each in with_more(blanks, stretches) if each.reason]
