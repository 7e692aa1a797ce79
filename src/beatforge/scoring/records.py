"""The scores of a user's own recordings, against WFDB annotations or a table of labels."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from beatforge.analysis.annotation import Annotation
from beatforge.analysis.corrections import DELETED
from beatforge.analysis.entries import TaskName
from beatforge.runners.labels import class_indices
from beatforge.scoring import bootstrap, classification, episodes
from beatforge.scoring.annotations import Annotations
from beatforge.scoring.bootstrap import ONLY, Counts
from beatforge.scoring.classification import Scheme
from beatforge.scoring.matching import compare, rates
from beatforge.scoring.outcomes import Outcomes, flags_of

FORMAT = 1

Reference = Annotations | Annotation  # a WFDB file's, or a table's


class Tally(NamedTuple):
    """Of one recording."""

    counts: list[
        tuple[str, float, float, float]
    ]  # a class with its tp, fp and fn; ONLY is any beat
    confusion: pd.DataFrame | None = None


class Rules(NamedTuple):
    task: TaskName
    classes: Sequence[str]
    scheme: Scheme | None  # if the reference has WFDB's symbols
    start_s: float

    @property
    def judged(self) -> Sequence[str]:
        return self.scheme.judged_classes if self.scheme else self.classes

    def tally(self, reference: Reference, given: Annotation) -> Tally:
        if isinstance(reference, Annotations):
            return self._of_beats(reference, given)
        if self.task == "episodes":
            return Tally([self._of_episodes(name, reference, given) for name in self.classes])
        if self.task == "recordings":
            truth, found = (np.isin(self.classes, each.labels) for each in (reference, given))
            return Tally([*Outcomes.of_recording(truth, found, found).counts(self.classes)])
        return self._of_beats(Annotations.of_table(reference), given)

    def _of_beats(self, reference: Annotations, given: Annotation) -> Tally:
        found = np.rint(given.times_s * reference.fs).astype(np.int64)
        labels = np.array([label for _, label in given.beats if label != DELETED], str)
        compared = compare(reference, found, self.start_s)
        detection = ONLY, len(compared.pairs), len(compared.extra), len(compared.missed)
        if not self.classes:
            return Tally([detection])
        if not (scheme := self.scheme):
            truth, own = (flags_of(each, self.classes) for each in (reference.beat_types, labels))
            cases = Outcomes.of_beats(reference, truth, found, own)
            cases = cases.take(cases.times_s >= self.start_s)
            return Tally([detection, *cases.counts(self.classes)])
        by_symbol = np.array([*scheme.classes, "Q"])[class_indices(labels, scheme.classes)]
        labels = np.where(np.isin(labels, self.classes), labels, by_symbol)
        unknown = np.full(len(labels), np.nan)
        table = classification.set_against(scheme, reference, found, labels, unknown, self.start_s)
        confusion = classification.confusion(table, list(self.classes))
        scores = classification.class_scores(confusion).items()
        return Tally([detection, *((n, s["tp"], s["fp"], s["fn"]) for n, s in scores)], confusion)

    def _of_episodes(
        self, name: str, reference: Annotation, given: Annotation
    ) -> tuple[str, float, float, float]:
        wanted, found = (
            np.reshape([n[:2] for n in sorted(each.episodes) if n[2] == name], (-1, 2))
            for each in (reference, given)
        )
        own = episodes.tally(wanted.clip(self.start_s), found.clip(self.start_s), wanted[:0], 0)
        return name, own.overlap_s, own.false_s, own.missed_s


def pool(tallies: Mapping[str, Tally], patients: Mapping[str, str], rules: Rules) -> dict[str, Any]:
    """The gross statistics with their intervals, and the statistics of each recording."""
    counts, records = (
        _by_patient(tallies, patients),
        {n: _scores(tallies[n].counts) for n in tallies},
    )
    totals = counts.groupby("class", sort=False).sum()
    scores = _scores(list(totals.itertuples(name=None)))
    classes, judged = scores["classes"], bootstrap.of_classes(counts, rules.judged)
    mean = {"mean_f1": bootstrap.mean_f1(judged) if bootstrap.present(judged) else None}
    classes = bootstrap.with_intervals(classes, bootstrap.of_classes(counts, rules.classes), "")
    scores |= {"classes": classes} | bootstrap.with_intervals(mean, judged, rates=())
    if "detection" in scores:
        beats = bootstrap.of_classes(counts, [ONLY])
        scores["detection"] = bootstrap.with_intervals(scores["detection"], beats)
    if confusions := [each.confusion for each in tallies.values() if each.confusion is not None]:
        total = pd.concat(confusions).groupby(level=0, sort=False).sum()
        scores["confusion"] = total.to_dict("index")
    return scores | {"patients": len({patients[name] for name in tallies}), "records": records}


def paired(
    tallies: Mapping[str, Tally],
    baseline: Mapping[str, Tally],
    patients: Mapping[str, str],
    rules: Rules,
) -> dict[str, Any]:
    """Each score less the baseline's, with its interval."""
    own, other = (_by_patient(each, patients) for each in (tallies, baseline))
    found = bootstrap.difference(own, other, rules.judged)
    detection = found["classes"].pop(ONLY, None)
    return found | ({"detection": detection} if detection else {})


def _by_patient(tallies: Mapping[str, Tally], patients: Mapping[str, str]) -> Counts:
    return bootstrap.counts_of((patients[n], *row) for n in tallies for row in tallies[n].counts)


def _scores(counts: list[tuple[str, float, float, float]]) -> dict[str, Any]:
    classes = {name: _rates(*own) for name, *own in counts}
    return ({"detection": classes.pop(ONLY)} if ONLY in classes else {}) | {"classes": classes}


def _rates(tp: float, fp: float, fn: float) -> dict[str, float | None]:
    """None where there is nothing to count."""
    wholes = {"se": tp + fn, "ppv": tp + fp, "f1": tp + fp + fn}
    shares = {name: each if wholes[name] else None for name, each in rates(tp, fp, fn).items()}
    return {"tp": round(tp, 3), "fp": round(fp, 3), "fn": round(fn, 3), **shares}
