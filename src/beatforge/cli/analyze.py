"""`beatforge analyze`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from beatforge.analysis.corrections import Corrections
from beatforge.analysis.release import load_release
from beatforge.analysis.summary import in_brief
from beatforge.cli.options import FsOption, LeadOption, ReleaseOption
from beatforge.cli.terminal import complain, progress_bar, say
from beatforge.errors import InputError
from beatforge.io.folders import recordings_in
from beatforge.io.outputs import LABELS, REPORT, SUMMARY, Outputs, outputs_of
from beatforge.io.overview import overview_path, write_overview
from beatforge.report.batch import Analyse, Outcome, attempt, attempt_in_parallel
from beatforge.report.clock import TIMES
from beatforge.report.files import Part, analyze_file


def analyze(
    files: Annotated[
        list[Path], Argument(metavar="FILE_OR_FOLDER...", help="WFDB, EDF, CSV and many more.")
    ],
    lead: LeadOption = None,
    fs: FsOption = None,
    out: Annotated[Path, Option(help="Folder for the outputs.")] = Path(),
    release: ReleaseOption = None,
    start: Annotated[str, Option(metavar="TIME", help=f"Give {TIMES}.")] = "0",
    end: Annotated[str | None, Option(metavar="TIME", help="As --start; default the end.")] = None,
    labels: Annotated[Path | None, Option(help="Corrections, as `review` saves them.")] = None,
    jobs: Annotated[int, Option(min=1, help="Files to analyse at once.")] = 1,
    report: Annotated[bool, Option(help="Whether to write <stem>.html.")] = True,
) -> None:
    """Analyse each file into <stem>.html, <stem>.beats.csv, <stem>.summary.json and <stem>.beat.

    Several files, or a folder, also give summary.csv.
    """
    part = Part(start, end)
    models = load_release(release)
    if models.manifest["simulated"]:
        complain("warning: these models were trained on simulated data")
    found, skipped = recordings_in(files)
    if skipped:
        complain(f"note: {len(skipped)} files are not tried as recordings, such as {skipped[0]}")

    outputs = outputs_of(found, out, str(part))
    corrections = _corrections(labels, list(outputs)) if labels else {}
    for each in (each for each in outputs.values() if each.path(LABELS).exists() and not labels):
        complain(f"note: the corrections in {each.path(LABELS)} count only with --labels")
    analyse = partial(
        analyze_file,
        release=models,
        lead=lead,
        fs=fs,
        part=part,
        report=report,
        corrections=corrections,
    )
    rows = {file: Outcome(file, own, error="interrupted").row for file, own in outputs.items()}
    try:
        for outcome in _with_progress(analyse, outputs, jobs):
            _tell(outcome, REPORT if report else SUMMARY)
            rows[outcome.file] = outcome.row
    finally:
        failed = sum(bool(row["error"]) for row in rows.values())
        if len(files) > 1 or found != files:
            path = overview_path(out, [each.stem.name for each in outputs.values()])
            write_overview(path, list(rows.values()))
            say(f"{len(rows) - failed} of {len(rows)} analysed -> {path}")
    raise Exit(2 if failed else 0)


def _corrections(path: Path, files: list[Path]) -> dict[Path, Corrections]:
    from beatforge.io.labels import concerns, read_labels  # slow to import

    table = read_labels(path)
    own = {file: rows for file in files if len(rows := table[concerns(table, path, file)])}
    if len(table) and not own:
        raise InputError(f"{path} has no row for these files; its `file` is relative to itself")
    try:
        return {file: Corrections.of(rows) for file, rows in own.items()}
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _with_progress(analyse: Analyse, files: dict[Path, Outputs], jobs: int) -> Iterator[Outcome]:
    with progress_bar(len(files)) as show:

        def begin(done: int, file: Path, share: float, step: str) -> None:
            count = f"{done} of {len(files)} done; " if len(files) > 1 else ""
            show(done + share, f"{count}{file.name}: {step}")

        if min(jobs, len(files)) == 1:
            for done, (file, outputs) in enumerate(files.items()):
                yield attempt(partial(analyse, show=partial(begin, done, file)), file, outputs)
            return
        for done, outcome in enumerate(attempt_in_parallel(analyse, files, jobs), 1):
            show(done, f"{done} of {len(files)} done")
            yield outcome


def _tell(outcome: Outcome, suffix: str) -> None:
    file, summary = outcome.file, outcome.summary
    if outcome.error:
        complain(f"error: {outcome.error}")
        return
    for warning in summary["warnings"]:
        complain(f"warning: {file}: {warning}")
    used = f"lead {summary['lead']}, {summary['fs']:g} Hz" if summary["lead"] else "RR intervals"
    say(f"{file}: {in_brief(summary)} ({used}) -> {outcome.outputs.path(suffix)}")
