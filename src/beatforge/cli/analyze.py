"""`beatforge analyze`."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from beatforge.analysis import result
from beatforge.analysis.release import load_release
from beatforge.errors import InputError
from beatforge.io.recording import read, record_path


def analyze(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="WFDB records.")],
    lead: Annotated[str | None, Option(help="Name or index; default MLII, else the first.")] = None,
    fs: Annotated[float | None, Option(help="Sampling rate in Hz, in place of the file's.")] = None,
    out: Annotated[Path, Option(help="Folder for the outputs.")] = Path(),
    release: Annotated[Path | None, Option(help="Models to use; default the shipped ones.")] = None,
) -> None:
    """Label the beats of each FILE, in <stem>.beats.csv, <stem>.summary.json and <stem>.beat."""
    if load_release(release).manifest["simulated"]:
        print("warning: these models were trained on simulated data", file=sys.stderr)
    failed = False
    for file, stem in _output_stems(files).items():
        try:
            print(f"{file}: {_analyze_file(file, lead, fs, out / stem, release)}")
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            failed = True
    raise Exit(2 if failed else 0)


def _analyze_file(
    file: Path, lead: str | None, fs: float | None, stem: Path, release: Path | None
) -> str:
    from beatforge.io.outputs import write_outputs  # slow to import

    recording = read(file, lead, fs)
    try:
        found = result.analyze(recording.signal, recording.fs, release)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    write_outputs(stem, found.beats, {"lead": recording.lead, **found.summary})
    if found.beats.empty:
        print(f"warning: {file}: no beats found; is {recording.lead} an ECG?", file=sys.stderr)
    rate = found.summary["heart_rate_bpm"]
    counts = [f"{count} {name}" for name, count in found.summary["beats_by_label"].items() if count]
    facts = [f"{len(found.beats)} beats", *counts, *([f"{rate:.0f} bpm"] if rate else [])]
    return f"{', '.join(facts)} (lead {recording.lead}, {recording.fs:g} Hz) -> {stem}.beats.csv"


def _output_stems(files: list[Path]) -> dict[Path, str]:
    """One stem for each distinct record: its name, numbered where that is already taken."""
    records = {record_path(file).resolve(): file for file in files}
    names = Counter(record_path(file).name.casefold() for file in records.values())
    stems: dict[Path, str] = {}
    for file in records.values():
        stem, number = record_path(file).name, 1
        while stem.casefold() in map(str.casefold, stems.values()) or (
            number > 1 and stem.casefold() in names
        ):
            number += 1
            stem = f"{record_path(file).name}-{number}"
        stems[file] = stem
    return stems
