"""From a user's file to all its outputs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from beatforge.analysis import result, table
from beatforge.analysis.leads import Leads
from beatforge.analysis.release import Release
from beatforge.errors import InputError
from beatforge.io.leads import Lead, Recording
from beatforge.io.outputs import write_outputs
from beatforge.io.recording import read

STEPS = ("reading", *table.STEPS, "writing")


@dataclass(frozen=True)
class Part:
    """Of a recording, in seconds from its start."""

    start_s: float = 0
    end_s: float = math.inf

    def of(self, recording: Recording) -> slice:
        length_s = len(recording.signal) / recording.fs
        if self.start_s and self.start_s >= length_s:
            raise InputError(f"it ends at {length_s:g} s, before --start at {self.start_s:g} s")
        return slice(
            *(round(at * recording.fs) for at in (self.start_s, min(self.end_s, length_s)))
        )


WHOLE = Part()


def analyze_file(
    file: Path,
    stem: Path,
    release: Release,
    lead: Lead = None,
    fs: float | None = None,
    begin: Callable[[str], object] = str,
    part: Part = WHOLE,
    report: bool = True,
) -> dict[str, Any]:
    """Write the outputs at `stem`, calling `begin` with each of `STEPS`. Returns the summary."""
    from beatforge.report.page import render_report  # slow to import

    begin(STEPS[0])
    recording = read(file, lead, fs)
    try:
        rows = part.of(recording)
        leads = Leads.of(recording.signal[rows], recording.fs)
        found = result.analyze_release(release, leads, begin, rows.start)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    begin(STEPS[-1])
    summary = {"lead": recording.lead, **found.summary}
    name = file.name.encode(errors="replace").decode()
    page = render_report(name, recording, found) if report else None
    write_outputs(stem, found.beats, summary, page)
    return summary
