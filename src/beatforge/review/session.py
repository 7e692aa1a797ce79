"""A recording under review: its analysis, its corrections, and the outputs that follow them."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from beatforge.analysis.recording import Progress
from beatforge.analysis.release import Release
from beatforge.errors import InputError
from beatforge.io.leads import ALL, Lead, Recording
from beatforge.io.outputs import Outputs, labels_of, outputs_of
from beatforge.io.recording import read
from beatforge.report.files import WHOLE, AnalysedFile, read_and_analyze
from beatforge.report.result import Result
from beatforge.review.labels import LabelsFile


class Session:
    def __init__(
        self, analysed: AnalysedFile, leads: list[Recording], outputs: Outputs, labels: LabelsFile
    ) -> None:
        self.analysed, self.leads, self.outputs, self.labels = analysed, leads, outputs, labels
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
        self.result = self.analysed.result(self.labels.corrections)
        self.writing = self.writer.submit(self._write, self.result)

    def _write(self, result: Result) -> str:
        try:
            if result is self.result:  # or a later change is waiting
                self.outputs.write(result.beats, result.summary, self.analysed.report(result))
        except (InputError, OSError) as error:
            return f"the labels are saved, but not the outputs: {error}"
        return ""


def open_session(
    file: Path, folder: Path, release: Release, lead: Lead, fs: float | None, show: Progress
) -> Session:
    (outputs,) = outputs_of([file], folder, str(WHOLE)).values()
    labels = LabelsFile(labels_of(file, outputs), file)
    analysed = read_and_analyze(file, release, lead, fs, show)
    if not analysed.recording:
        raise InputError(f"{file}: it is a list of RR intervals, so there is no ECG to review")
    leads = analysed.recording.apart()
    if not analysed.recording.leads:
        leads += _other_leads(file, analysed.recording, fs)
    return Session(analysed, leads, outputs, labels)


def _other_leads(file: Path, main: Recording, fs: float | None) -> list[Recording]:
    try:
        leads = read(file, ALL, fs).apart()
    except InputError:  # none is named as an ECG
        return []
    probe = slice(None, None, 1 + len(main.signal) // 1000)
    return [each for each in leads if each.signal[probe].tobytes() != main.signal[probe].tobytes()]
