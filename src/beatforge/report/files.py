"""From a user's file to all its outputs."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from beatforge.analysis.chain import Progress, analyze_intervals, analyze_recording
from beatforge.analysis.release import Release
from beatforge.analysis.signals import Leads, as_intervals
from beatforge.errors import InputError
from beatforge.io.intervals import IntervalsError
from beatforge.io.leads import Lead, Recording
from beatforge.io.outputs import write_outputs
from beatforge.io.recording import read
from beatforge.report.result import Result

FILE_SHARE = 0.2  # of the progress, for reading and again for writing


@dataclass(frozen=True)
class Part:
    """A part of a recording, in seconds from its start."""

    start_s: float = 0
    end_s: float = math.inf

    def within(self, length_s: float) -> tuple[float, float]:
        if self.start_s and self.start_s >= length_s:
            raise InputError(f"it ends at {length_s:g} s, before --start at {self.start_s:g} s")
        return self.start_s, min(self.end_s, length_s)


WHOLE = Part()


def analyze_file(
    file: Path,
    stem: Path,
    release: Release,
    lead: Lead = None,
    fs: float | None = None,
    show: Progress = lambda *_: None,
    part: Part = WHOLE,
    report: bool = True,
) -> dict[str, Any]:
    """Write the outputs at `stem`, calling `show` as it goes. Returns the summary."""
    from beatforge.report.page import render_report  # slow to import

    show(0, "reading")
    try:
        source: Recording | IntervalsError = read(file, lead, fs)
    except IntervalsError as listed:
        source = listed
    try:
        if isinstance(source, Recording):
            recording, found = source, _of_signal(source, release, part, show)
        else:
            recording, found = None, _of_intervals(source, release, part)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    show(1 - FILE_SHARE, "writing")
    summary = {"lead": recording.lead if recording else None, **found.summary}
    name = file.name.encode(errors="replace").decode()
    page = render_report(name, recording, found, source.start) if report else None
    del source, recording  # the signal is most of the memory, and writing needs some too
    write_outputs(stem, found.beats, summary, page)
    return summary


def _of_signal(recording: Recording, release: Release, part: Part, show: Progress) -> Result:
    def between(done: float, step: str) -> None:
        show(FILE_SHARE + done * (1 - 2 * FILE_SHARE), step)

    fs = recording.fs
    first, end = (round(at_s * fs) for at_s in part.within(len(recording.signal) / fs))
    leads = Leads.of(recording.signal[first:end], fs)
    return Result(*analyze_recording(release, leads, between, first))


def _of_intervals(listed: IntervalsError, release: Release, part: Part) -> Result:
    times_s = np.append(0, np.cumsum(as_intervals(listed.rr_ms))) / 1000
    start_s, end_s = part.within(times_s[-1])
    first, last = np.searchsorted(times_s, start_s), np.searchsorted(times_s, end_s, "right") - 1
    found = Result(*analyze_intervals(release, listed.rr_ms[first:last], float(times_s[first])))
    found.summary["warnings"] += listed.warnings
    return found
