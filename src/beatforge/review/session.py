"""A recording under review: its analysis, its corrections, and the outputs that follow them."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.analysis.annotation import Annotation
from beatforge.analysis.corrections import DELETED, SAME_BEAT_S, Corrections
from beatforge.analysis.events import MODEL, PERSON
from beatforge.analysis.groups import UNGROUPED
from beatforge.analysis.recording import Progress
from beatforge.analysis.release import Release, load_release
from beatforge.dsp.windows import nearest
from beatforge.errors import InputError
from beatforge.io.labels import by_model
from beatforge.io.leads import ALL, Lead, Recording
from beatforge.io.outputs import Outputs, labels_of, outputs_of
from beatforge.io.recording import read
from beatforge.report.files import WHOLE, AnalysedFile, read_and_analyze
from beatforge.report.result import Result
from beatforge.review.labels import LabelsFile, TrainingTable


class Session:
    def __init__(
        self,
        analysed: AnalysedFile,
        leads: list[Recording],
        labels: LabelsFile,
        outputs: Outputs | None,
    ) -> None:
        self.analysed, self.leads, self.outputs, self.labels = analysed, leads, outputs, labels
        self.uncorrected = analysed.result()
        self.lock, self.writer = threading.Lock(), ThreadPoolExecutor(1)
        self._follow()

    def change(self, edit: Callable[[LabelsFile], None]) -> None:
        with self.lock:
            edit(self.labels)
            self._follow()

    def finish(self) -> str:
        """Wait for the outputs. Returns why they could not be written, if they could not."""
        return self.writing.result()

    def _follow(self) -> None:
        """The outputs of a week take a while, so they are written aside."""
        self.result = self.analysed.result(Corrections.of(self.labels.rows))
        self.writing = self.writer.submit(self._write, self.result)

    def _write(self, result: Result) -> str:
        try:
            if self.outputs and result is self.result:  # or a later change is waiting
                self.outputs.write(result.beats, result.summary, self.analysed.report(result))
        except (InputError, OSError) as error:
            return f"the labels are saved, but not the outputs: {error}"
        return ""


class TableSession(Session):
    """It shows the labels of a table for training in place of the models', and writes no report."""

    labels: TrainingTable

    def _follow(self) -> None:
        rows, beats, summary = self.labels.rows, self.uncorrected.beats, self.uncorrected.summary
        own, given = Annotation.of([*rows.itertuples()]), rows[~by_model(rows)]
        whole = [(0, summary["duration_s"], label) for label in own.labels]
        events = [{"kind": n, "start_s": a, "end_s": b} for a, b, n in own.episodes + whole]
        deleted, is_beat = given["label"] == DELETED, given["time_s"].notna()
        counts = (is_beat & ~deleted).sum(), deleted.sum(), (~is_beat).sum()
        corrections = dict(zip(summary["corrections"], map(int, counts), strict=True))
        if self.labels.has_beats:
            beats = _as_listed(beats, own, given["time_s"], summary["fs"])
        self.result = Result(beats, summary | {"events": events, "corrections": corrections})
        self.writing = self.writer.submit(str)


def _as_listed(beats: pd.DataFrame, own: Annotation, given_s: pd.Series, fs: float) -> pd.DataFrame:
    """The table's beats, each with the group and the interval of the one that was found there."""
    times_s, labels = own.times_s, [label for _, label in own.beats if label != DELETED]
    listed = beats.reindex(nearest(beats["time_s"].to_numpy(), times_s, SAME_BEAT_S))
    return listed.reset_index(drop=True).assign(
        sample=listed["sample"].reset_index(drop=True).fillna(pd.Series(times_s * fs)).astype(int),
        time_s=times_s,
        label=pd.array(labels, dtype="string"),
        paced=False,
        group=listed["group"].fillna(UNGROUPED).to_numpy(int),
        source=np.where(np.isin(times_s, given_s), PERSON, MODEL),
    )


def open_table(
    file: Path, table: Path, release: Release, lead: Lead, fs: float | None, show: Progress
) -> Session:
    labels = TrainingTable(table, file)
    # A project's own release gives no report, and all that is shown of it is in the table.
    release = load_release() if "delineator" not in release.manifest["roles"] else release
    return TableSession(*_analysed(file, release, lead, fs, show), labels, None)


def open_session(
    file: Path, folder: Path, release: Release, lead: Lead, fs: float | None, show: Progress
) -> Session:
    (outputs,) = outputs_of([file], folder, str(WHOLE)).values()
    labels = LabelsFile(labels_of(file, outputs), file)
    return Session(*_analysed(file, release, lead, fs, show), labels, outputs)


def _analysed(
    file: Path, release: Release, lead: Lead, fs: float | None, show: Progress
) -> tuple[AnalysedFile, list[Recording]]:
    analysed = read_and_analyze(file, release, lead, fs, show)
    if not analysed.recording:
        raise InputError(f"{file}: it is a list of RR intervals, so there is no ECG to review")
    leads = analysed.recording.apart()
    if not analysed.recording.leads:
        leads += _other_leads(file, analysed.recording, fs)
    return analysed, leads


def _other_leads(file: Path, main: Recording, fs: float | None) -> list[Recording]:
    try:
        leads = read(file, ALL, fs).apart()
    except InputError:  # none is named as an ECG
        return []
    probe = slice(None, None, 1 + len(main.signal) // 1000)
    return [each for each in leads if each.signal[probe].tobytes() != main.signal[probe].tobytes()]
