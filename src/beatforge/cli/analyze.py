"""`beatforge analyze`."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from beatforge.analysis.release import load_release
from beatforge.analysis.summary import in_brief
from beatforge.cli.options import TIMES, LeadOption, ReleaseOption, seconds
from beatforge.cli.terminal import complain, progress_bar, say
from beatforge.errors import InputError
from beatforge.io.folders import recordings_in
from beatforge.io.outputs import output_stems, overview_path, write_overview
from beatforge.report.batch import Analyse, Outcome, attempt, attempt_in_parallel
from beatforge.report.files import Part, analyze_file


def analyze(
    files: Annotated[
        list[Path], Argument(metavar="FILE_OR_FOLDER...", help="WFDB, EDF, CSV and many more.")
    ],
    lead: LeadOption = None,
    fs: Annotated[float | None, Option(help="Sampling rate in Hz, in place of the file's.")] = None,
    out: Annotated[Path, Option(help="Folder for the outputs.")] = Path(),
    release: ReleaseOption = None,
    start: Annotated[str, Option(metavar="TIME", help=f"From the file's start: {TIMES}.")] = "0",
    end: Annotated[str | None, Option(metavar="TIME", help="As --start; default the end.")] = None,
    jobs: Annotated[int, Option(min=1, help="Files to analyse at once.")] = 1,
    report: Annotated[bool, Option(help="Whether to write <stem>.html.")] = True,
) -> None:
    """Analyse each file into <stem>.html, <stem>.beats.csv, <stem>.summary.json and <stem>.beat.

    Several files, or a folder, also give summary.csv.
    """
    part = Part(seconds(start), math.inf if end is None else seconds(end))
    if part.end_s <= part.start_s:
        raise InputError(f"--end {end} is not after --start {start}")
    models = load_release(release)
    if models.manifest["simulated"]:
        complain("warning: these models were trained on simulated data")
    found, skipped = recordings_in(files)
    if skipped:
        complain(f"note: {len(skipped)} files are not tried as recordings, such as {skipped[0]}")

    stems = output_stems(found, out)
    analyse = partial(analyze_file, release=models, lead=lead, fs=fs, part=part, report=report)
    rows = {file: Outcome(file, stem, error="interrupted").row for file, stem in stems.items()}
    try:
        for outcome in _with_progress(analyse, stems, jobs):
            _tell(outcome, ".html" if report else ".summary.json")
            rows[outcome.file] = outcome.row
    finally:
        failed = sum(bool(row["error"]) for row in rows.values())
        if len(files) > 1 or found != files:
            write_overview(path := overview_path(out), list(rows.values()))
            say(f"{len(rows) - failed} of {len(rows)} analysed -> {path}")
    raise Exit(2 if failed else 0)


def _with_progress(analyse: Analyse, stems: dict[Path, Path], jobs: int) -> Iterator[Outcome]:
    with progress_bar(len(stems)) as show:

        def begin(done: int, file: Path, share: float, step: str) -> None:
            count = f"{done} of {len(stems)} done; " if len(stems) > 1 else ""
            show(done + share, f"{count}{file.name}: {step}")

        if min(jobs, len(stems)) == 1:
            for done, (file, stem) in enumerate(stems.items()):
                yield attempt(partial(analyse, show=partial(begin, done, file)), file, stem)
            return
        for done, outcome in enumerate(attempt_in_parallel(analyse, stems, jobs), 1):
            show(done, f"{done} of {len(stems)} done")
            yield outcome


def _tell(outcome: Outcome, suffix: str) -> None:
    file, summary = outcome.file, outcome.summary
    if outcome.error:
        complain(f"error: {outcome.error}")
        return
    for warning in summary["warnings"]:
        complain(f"warning: {file}: {warning}")
    used = f"lead {summary['lead']}, {summary['fs']:g} Hz" if summary["lead"] else "RR intervals"
    say(f"{file}: {in_brief(summary)} ({used}) -> {outcome.stem}{suffix}")
