"""`beatforge analyze`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from beatforge.analysis.detection import NO_BEATS_FOUND
from beatforge.analysis.release import load_release
from beatforge.errors import InputError
from beatforge.io.outputs import output_stems
from beatforge.report.files import STEPS, analyze_file


def analyze(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="WFDB, EDF, BDF, text, NumPy, MATLAB or Excel."),
    ],
    lead: Annotated[str | None, Option(help="Name or index; default the first ECG.")] = None,
    fs: Annotated[float | None, Option(help="Sampling rate in Hz, in place of the file's.")] = None,
    out: Annotated[Path, Option(help="Folder for the outputs.")] = Path(),
    release: Annotated[Path | None, Option(help="Models to use; default the shipped ones.")] = None,
) -> None:
    """Analyse each FILE into <stem>.html, <stem>.beats.csv, <stem>.summary.json and <stem>.beat."""
    models, failed = load_release(release), False
    if models.manifest["simulated"]:
        _complain("warning: these models were trained on simulated data")
    for file, stem in output_stems(files, out).items():
        try:
            with _progress(_printable(file.name)) as begin:
                summary = analyze_file(file, stem, models, lead, fs, begin)
        except (InputError, OSError) as error:
            _complain(f"error: {error}")
            failed = True
            continue
        if not summary["beat_count"]:
            _complain(f"warning: {file}: {NO_BEATS_FOUND}")
        print(_printable(f"{file}: {_in_brief(summary)} -> {stem}.html"))
    raise Exit(2 if failed else 0)


def _in_brief(summary: dict[str, Any]) -> str:
    rate, lost_s = summary["heart_rate_bpm"], summary["duration_s"] - summary["usable_s"]
    facts = [
        f"{summary['beat_count']} beats",
        *(f"{count} {name}" for name, count in summary["beats_by_label"].items() if count),
        *([f"{rate:.0f} bpm"] if rate else []),
        *([f"{lost_s:.0f} s unusable"] if lost_s >= 1 else []),
    ]
    return f"{', '.join(facts)} (lead {summary['lead']}, {summary['fs']:g} Hz)"


@contextmanager
def _progress(name: str) -> Iterator[Callable[[str], object]]:
    """A bar on a terminal, which moves on as each of `STEPS` begins."""
    from rich import progress
    from rich.console import Console

    console, text = Console(stderr=True), progress.TextColumn("{task.description}", markup=False)
    columns = progress.SpinnerColumn(), progress.BarColumn(), progress.TimeElapsedColumn(), text
    hidden = not console.is_terminal
    with progress.Progress(*columns, console=console, transient=True, disable=hidden) as bar:
        task = bar.add_task(name, total=len(STEPS))
        yield lambda step: bar.update(
            task, completed=STEPS.index(step), description=f"{name}: {step}", refresh=True
        )


def _complain(message: str) -> None:
    print(_printable(message), file=sys.stderr)


def _printable(text: str) -> str:
    """A name from a file must not steer the terminal, nor fail on one that lacks its letters."""
    shown = "".join(each if each.isprintable() else "?" for each in text)
    return shown.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding)
