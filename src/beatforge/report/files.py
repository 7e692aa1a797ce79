"""From a user's file to all its outputs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from beatforge.analysis.corrections import NO_CORRECTIONS, Corrections
from beatforge.analysis.recording import Analysis, Progress, analyze_intervals, analyze_recording
from beatforge.analysis.release import Release
from beatforge.analysis.signals import Leads, as_intervals
from beatforge.errors import InputError
from beatforge.io.intervals import IntervalsError
from beatforge.io.leads import Lead, Recording
from beatforge.io.outputs import Outputs
from beatforge.io.recording import read
from beatforge.report.clock import TIME_OF_DAY, Clock, seconds
from beatforge.report.result import Result

FILE_SHARE = 0.2  # of the progress, for reading and again for writing


@dataclass(frozen=True)
class Part:
    """A part of a recording, by two times as a user gives them."""

    start: str = "0"
    end: str | None = None

    def __str__(self) -> str:
        """The same for each way to write these times. It refuses what is none."""
        texts = (each.strip() for each in (self.start, self.end) if each is not None)
        return " to ".join(n if TIME_OF_DAY.fullmatch(n) else repr(seconds(n)) for n in texts)

    def within(self, length_s: float, clock: Clock) -> tuple[float, float]:
        start_s = clock.seconds(self.start)
        end_s = math.inf if self.end is None else clock.seconds(self.end)
        if start_s and start_s >= length_s:
            ends = f"{length_s:g} s" + f" ({clock(length_s)})" * bool(clock.start)
            hint = "; give a time from its start as in 1h30m" * bool(clock.start)
            raise InputError(f"it ends at {ends}, before --start {self.start}{hint}")
        if end_s <= start_s:
            raise InputError(f"--end {self.end} is not after --start {self.start}")
        return start_s, min(end_s, length_s)


WHOLE = Part()


class AnalysedFile(NamedTuple):
    name: str
    recording: Recording | None  # None for a list of intervals
    start: datetime | None
    analysis: Analysis
    warnings: list[str]  # the reader's

    def result(self, corrections: Corrections = NO_CORRECTIONS) -> Result:
        beats, summary = self.analysis.tabulate(corrections)
        summary["warnings"] += self.warnings
        return Result(beats, {"lead": self.recording.lead if self.recording else None, **summary})

    def report(self, result: Result) -> str:
        from beatforge.report.page import render_report  # slow to import

        return render_report(self.name, self.recording, result, self.start)


def analyze_file(
    file: Path,
    outputs: Outputs,
    release: Release,
    lead: Lead = None,
    fs: float | None = None,
    show: Progress = lambda *_: None,
    part: Part = WHOLE,
    report: bool = True,
    corrections: Mapping[Path, Corrections] | None = None,
) -> dict[str, Any]:
    """Write the outputs, calling `show` as it goes. Returns the summary."""
    analysed = read_and_analyze(file, release, lead, fs, show, part)
    result = analysed.result((corrections or {}).get(file, NO_CORRECTIONS))
    show(1 - FILE_SHARE, "writing")
    page = analysed.report(result) if report else None
    del analysed  # the signal is most of the memory, and writing needs some too
    outputs.write(result.beats, result.summary, page)
    return result.summary


def read_and_analyze(
    file: Path, release: Release, lead: Lead, fs: float | None, show: Progress, part: Part = WHOLE
) -> AnalysedFile:
    show(0, "reading")
    try:
        source: Recording | IntervalsError = read(file, lead, fs)
    except IntervalsError as listed:
        source = listed
    name = file.name.encode(errors="replace").decode()
    try:
        if isinstance(source, Recording):
            return AnalysedFile(
                name, source, source.start, _of_signal(source, release, part, show), []
            )
        found = _of_intervals(source, release, part)
        return AnalysedFile(name, None, source.start, found, source.warnings)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _of_signal(recording: Recording, release: Release, part: Part, show: Progress) -> Analysis:
    def between(done: float, step: str) -> None:
        show(FILE_SHARE + done * (1 - 2 * FILE_SHARE), step)

    fs = recording.fs
    span_s = part.within(len(recording.signal) / fs, Clock(recording.start))
    first, end = (round(at_s * fs) for at_s in span_s)
    return analyze_recording(release, Leads.of(recording.signal[first:end], fs), between, first)


def _of_intervals(listed: IntervalsError, release: Release, part: Part) -> Analysis:
    times_ms = np.append(0, np.cumsum(as_intervals(listed.rr_ms)))
    start_ms, end_ms = np.multiply(part.within(times_ms[-1] / 1000, Clock(listed.start)), 1000)
    rows = slice(times_ms.searchsorted(start_ms), times_ms.searchsorted(end_ms + 1e-6) - 1)
    first_ms = float(times_ms[rows.start])
    return analyze_intervals(release, listed.rr_ms[rows], first_ms, listed.dropouts[rows])
