"""What the review's page asks for, and what it changes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.beats import texts_of
from beatforge.analysis.corrections import DELETED, MARKED, PACED, UNUSABLE
from beatforge.analysis.events import PERSON
from beatforge.errors import InputError
from beatforge.io.outputs import REPORT
from beatforge.monitor.server import Routes
from beatforge.report import charts
from beatforge.report.clock import Clock, lasting
from beatforge.report.files import Part
from beatforge.report.finding import finding, reasons
from beatforge.report.page import templates
from beatforge.report.result import Result
from beatforge.report.strips import STRIP_S, paper_for
from beatforge.review.labels import LabelsFile, TrainingTable
from beatforge.review.session import Session

OVERLAID, VISITED = 24, 200  # beats of a group: drawn, and listed to step through
LISTED = 300  # events of each kind, the longest
WIDEST_S = 60

Asked = dict[str, Any]


class Site:
    def __init__(self, session: Session) -> None:
        self.session, self.clock = session, Clock(session.analysed.start)
        self.templates = templates("beatforge.review")
        self.figures: Any = self.templates.get_template("figures.html").module
        self.uncorrected = session.uncorrected
        self.table = session.labels if isinstance(session.labels, TrainingTable) else None
        self.beats = self.uncorrected.beats
        self.paper = paper_for(session.leads, self.uncorrected)
        self.x = charts.time_axis(self.uncorrected.summary, self.clock)

    def routes(self) -> Routes:
        return {
            ("GET", "/"): lambda _: self.page(),
            ("GET", "/state"): lambda _: self.state(),
            ("GET", "/strip"): self.strip,
            ("GET", "/time"): lambda asked: {"time_s": self._seconds(asked.get("text", ""))},
            ("GET", "/report"): lambda _: self.report(),
            ("POST", "/beats"): self.label_beats,
            ("POST", "/episode"): self.label_episode,
            ("POST", "/class"): self.give_class,
            ("POST", "/undo"): lambda _: self._changed(lambda labels: labels.undo()),
        }

    def page(self) -> str:
        groups = [self._group(own) for _, own in self.beats.groupby("group")]
        groups = groups if not self.table or self.table.has_beats else []
        facts = {"name": self.session.analysed.name, "paper": self.paper, "x": self.x}
        page = self.templates.get_template("review.html")
        return page.render(
            **facts,
            groups=groups,
            marked=MARKED,
            table=self.table,
            path=self.session.labels.path.name,
        )

    def state(self) -> dict[str, Any]:
        result, writing = self.session.result, self.session.writing
        summary, trend = result.summary, charts.trend(result.beats, self.x)
        events = _events(summary)
        events = events.sort_values("length_s", ascending=False).groupby("kind").head(LISTED)
        times = {
            "time": events["start_s"].map(self.clock),
            "lasts": events["length_s"].map(lasting),
        }
        return {
            "finding": _of_table(result) if self.table else _of_models(summary),
            "trend": self.figures.trend_chart(trend, self.x, summary["unusable"], self.clock),
            "groups": _groups(result.beats),
            "events": events.assign(**times).to_dict("records"),
            "corrections": summary["corrections"],
            "can_undo": bool(self.session.labels.history),
            "problem": writing.result() if writing.done() else "",
        }

    def strip(self, asked: Asked) -> dict[str, Any]:
        result, width_s = self.session.result, min(float(asked.get("width_s", STRIP_S)), WIDEST_S)
        start_s = float(np.nan_to_num(float(asked["start_s"])))
        shown = replace(self.paper, beats=result.beats).strip(start_s, width_s)
        span_s = shown["start_s"], shown["start_s"] + STRIP_S * shown["squeeze"]
        events = _events(result.summary)
        events = events[(events["start_s"] < span_s[1]) & (events["end_s"] > span_s[0])]
        spans_s = events[["start_s", "end_s"]].clip(span_s[0] - 1, span_s[1] + 1).to_numpy()
        beats, models = (_between(each, *span_s) for each in (result.beats, self.beats))
        deleted = models[~models["sample"].isin(beats["sample"])].assign(
            label=DELETED, source=PERSON
        )
        listed = pd.concat([beats, deleted]).sort_values("time_s")
        return {
            "start_s": span_s[0],
            "width_s": span_s[1] - span_s[0],
            "time": self.clock(span_s[0]),
            "figure": self.figures.strip(shown, spans_s.tolist(), self.clock),
            "beats": listed[["time_s", "label", "group", "source"]].fillna("").to_dict("records"),
            "events": events.to_dict("records"),
        }

    def report(self) -> str:
        if not self.session.outputs:
            raise InputError("a table of labels has no report")
        if problem := self.session.finish():
            raise OSError(problem)
        return self.session.outputs.path(REPORT).read_text("utf-8")

    def label_beats(self, asked: Asked) -> dict[str, Any]:
        """A group, or the beat at a time. Where there is none, one is added."""
        if "group" in asked:
            times_s = self.beats["time_s"][self.beats["group"] == int(asked["group"])].to_numpy()
        else:
            times_s = np.array([self._within(asked["time_s"])])
        return self._changed(lambda labels: labels.label_beats(times_s, asked["label"]))

    def label_episode(self, asked: Asked) -> dict[str, Any]:
        start_s, end_s = (self._within(asked[key]) for key in ("start_s", "end_s"))
        return self._changed(lambda labels: labels.label_episode(start_s, end_s, asked["label"]))

    def give_class(self, asked: Asked) -> dict[str, Any]:
        """One of a table's own, to what the table labels: beats, episodes or recordings."""
        if not (table := self.table):
            raise InputError("there is no table with classes of its own")
        asked = asked | {"label": table.classes[int(asked["index"])]}
        if table.has_beats and asked.keys() & {"group", "time_s"}:
            return self.label_beats(asked)
        if table.has_episodes and "start_s" in asked:
            return self.label_episode(asked)
        if table.has_beats or table.has_episodes:
            raise InputError("choose a beat" if table.has_beats else "drag along the ECG first")
        return self._changed(lambda _: table.label_recording(asked["label"]))

    def _changed(self, edit: Callable[[LabelsFile], None]) -> dict[str, Any]:
        self.session.change(edit)
        return self.state()

    def _within(self, time_s: float) -> float:
        last_s = self.x.high - 1 / self.paper.fs
        return round(float(np.clip(np.nan_to_num(float(time_s)), 0, last_s)), 4)

    def _seconds(self, text: str) -> float:
        return Part(text).within(self.x.high, self.clock)[0]

    def _group(self, beats: pd.DataFrame) -> dict[str, Any]:
        times_s = beats["time_s"].to_numpy()
        drawn = times_s[:: -(-len(times_s) // OVERLAID)]
        doubtful_first = times_s[np.argsort(beats["confidence"].to_numpy(), kind="stable")]
        return {
            "number": beats["group"].iloc[0],
            "count": len(beats),
            "confidence": beats["confidence"].mean(),
            "path": self.paper.overlaid(self.paper.leads[0], drawn),
            "times_s": doubtful_first[:VISITED].round(4).tolist(),
        }


def _of_models(summary: dict[str, Any]) -> str:
    return " ".join([finding(summary), *reasons(summary), *summary["warnings"]])


def _of_table(result: Result) -> str:
    kinds = dict.fromkeys(each["kind"] for each in result.summary["events"])
    return f"Labelled {', '.join(kinds)}." if kinds else ""


def _between(beats: pd.DataFrame, start_s: float, end_s: float) -> pd.DataFrame:
    return beats.iloc[slice(*beats["time_s"].searchsorted([start_s, end_s]))]


def _events(summary: dict[str, Any]) -> pd.DataFrame:
    """With the unusable stretches."""
    unusable = [each | {"kind": UNUSABLE} for each in summary["unusable"]]
    table = pd.DataFrame(summary["events"] + unusable, columns=["kind", "start_s", "end_s"])
    table = table.astype({"start_s": float, "end_s": float})
    return table.assign(length_s=table["end_s"] - table["start_s"])


def _groups(beats: pd.DataFrame) -> dict[int, dict[str, Any]]:
    """The commonest label of each that still has beats, and whether a person gave most of them."""
    labels = np.where(beats["paced"].fillna(False), PACED, texts_of(beats, "label"))
    counts = beats.groupby(["group", labels]).size().unstack(fill_value=0)
    shares = (beats["source"] == PERSON).groupby(beats["group"]).mean()
    return {
        int(number): {"label": row.idxmax(), "by_person": bool(shares[number] > 0.5)}
        for number, row in counts.iterrows()
    }
