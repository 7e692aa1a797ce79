"""From a user's file to all its outputs."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from beatforge.analysis import result, table
from beatforge.analysis.release import Release
from beatforge.analysis.signals import as_signal
from beatforge.errors import InputError
from beatforge.io.leads import Lead
from beatforge.io.outputs import write_outputs
from beatforge.io.recording import read

STEPS = ("reading", *table.STEPS, "writing")


def analyze_file(
    file: Path,
    stem: Path,
    release: Release,
    lead: Lead = None,
    fs: float | None = None,
    begin: Callable[[str], object] = str,
) -> dict[str, Any]:
    """Write the outputs at `stem`, calling `begin` with each of `STEPS`. Returns the summary."""
    from beatforge.report.page import render_report  # slow to import

    begin(STEPS[0])
    recording = read(file, lead, fs)
    try:
        found = result.analyze_release(release, as_signal(recording.signal, recording.fs), begin)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    begin(STEPS[-1])
    summary = {"lead": recording.lead, **found.summary}
    name = file.name.encode(errors="replace").decode()
    write_outputs(stem, found.beats, summary, render_report(name, recording, found))
    return summary
