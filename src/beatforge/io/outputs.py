"""The files that `beatforge analyze` writes: four for each recording, and a batch's summary.csv."""

import csv
import io
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from beatforge.io.atomic import write_atomically, write_json
from beatforge.io.kinds import record_path
from beatforge.rhythms import RHYTHMS, VF

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1  # of the four files together; the summary states it
SUFFIXES = (".beats.csv", ".beat", ".html", ".summary.json")
EMPTY_ANNOTATIONS = b"\0\0"  # the end mark alone, which wfdb reads but will not write
RHYTHM_NOTES = {each.kind: f"({each.name}" for each in RHYTHMS}  # of two at once, the first holds
OVERVIEW_FORMAT = 1  # of summary.csv
FIRST_COLUMNS = ("file", "error", "output", "format")
CLEAN, UNREADABLE = 0, -1  # the subtypes of a mark of signal quality
FORMULA = tuple("=+-@\t\r\n\uff1d\uff0b\uff0d\uff20")  # with their full-width twins


class Mark(NamedTuple):
    sample: int
    symbol: str
    note: str = ""
    subtype: int = CLEAN


def output_stems(files: list[Path], folder: Path) -> dict[Path, Path]:
    """A stem for each distinct input: its name, numbered if that would overwrite another's file."""
    distinct = {(record_path(file) or file).resolve(): file for file in files}
    names = {file: (record_path(file) or Path(file.stem)).name for file in distinct.values()}
    wanted = {name.casefold() for name in names.values()}
    taken = {str(path).casefold() for path in distinct}  # some file systems ignore case
    stems = {}
    for file, name in names.items():
        for number in count(1):
            stem = f"{name}-{number}" if number > 1 else name
            outputs = {f"{folder.resolve() / stem}{suffix}".casefold() for suffix in SUFFIXES}
            if not outputs & taken and (number == 1 or stem.casefold() not in wanted):
                break
        taken |= outputs
        stems[file] = folder / stem
    return stems


def write_outputs(
    stem: Path, beats: "pd.DataFrame", summary: dict[str, Any], report: str | None
) -> None:
    """Write a recording's files. The summary goes last, so it marks a complete set."""
    table, annotations, page, facts = (Path(f"{stem}{suffix}") for suffix in SUFFIXES)
    write_atomically(table, beats.round(4).to_csv(index=False))
    write_atomically(annotations, as_annotations(beats, summary))
    if report is not None:
        write_atomically(page, report)
    write_json(facts, {"format": FORMAT, **summary})


def as_annotations(beats: "pd.DataFrame", summary: dict[str, Any]) -> bytes:
    """Return a WFDB annotation file of the beats, the changes of rhythm and of quality."""
    import wfdb  # slow to import

    symbols = beats["label"].fillna("N")  # WFDB's own detectors write N for any beat
    symbols = symbols.mask(beats["paced"].fillna(False), "/")
    marks = _rhythm_marks(summary) + _bracket_marks(summary)
    marks += map(Mark, beats["sample"], symbols)
    if not marks:
        return EMPTY_ANNOTATIONS
    samples, symbols, notes, subtypes = zip(*sorted(marks, key=lambda n: n.sample), strict=True)
    with tempfile.TemporaryDirectory() as folder:  # wfdb refuses many names that files have
        fields = {"aux_note": list(notes) if any(notes) else None, "fs": summary["fs"]}
        fields |= {"symbol": list(symbols), "subtype": np.array(subtypes), "write_dir": folder}
        wfdb.wrann("record", "beat", np.array(samples), **fields)
        return Path(folder, "record.beat").read_bytes()


def _bracket_marks(summary: dict[str, Any]) -> list[Mark]:
    """`[` and `]` around fibrillation, and `~` at both ends of each unusable stretch."""
    fs, events = summary["fs"], summary["events"]
    last = round((summary["start_s"] + summary["duration_s"]) * fs) - 1
    spans = [(each, Mark(0, "["), Mark(0, "]")) for each in events if each["kind"] == VF.kind]
    spans += [
        (n, Mark(0, "~", "", UNREADABLE), Mark(0, "~", "", CLEAN)) for n in summary["unusable"]
    ]
    return [
        mark._replace(sample=min(round(each[edge] * fs), last))
        for each, *marks in spans
        for edge, mark in zip(("start_s", "end_s"), marks, strict=True)
    ]


def _rhythm_marks(summary: dict[str, Any]) -> list[Mark]:
    """Return a mark for each change of rhythm; none if it is `(N` throughout."""
    fs, events = summary["fs"], summary["events"]
    first = round(summary["start_s"] * fs)
    # Times are rounded to the millisecond, so a margin keeps an episode's own beats inside.
    margin, changes = int(np.ceil(fs / 1000)), dict[int, list[tuple[str, int]]]()
    for each in (each for each in events if each["kind"] in RHYTHM_NOTES):
        around = margin if each["beats"] else -margin - 1  # the beats beside an asystole stay out
        start, end = round(each["start_s"] * fs) - around, round(each["end_s"] * fs) + around + 1
        changes.setdefault(max(start, first), []).append((each["kind"], 1))
        changes.setdefault(end, []).append((each["kind"], -1))
    marks = [Mark(first, "+", "(N")] if changes and first not in changes else []
    depths = Counter[str]()
    for at in sorted(at for at in changes if at < first + summary["duration_s"] * fs):
        for kind, step in changes[at]:
            depths[kind] += step
        note = next((note for kind, note in RHYTHM_NOTES.items() if depths[kind]), "(N")
        if not marks or note != marks[-1].note:
            marks.append(Mark(at, "+", note))
    return marks


def overview_path(folder: Path) -> Path:
    """Return the path of summary.csv, numbered if another kind of file has that name."""
    paths = (folder / (f"summary-{n}.csv" if n > 1 else "summary.csv") for n in count(1))
    return next(path for path in paths if not path.exists() or is_overview(path))


def is_overview(path: Path) -> bool:
    if not path.match("summary*.csv") or not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(64).startswith(",".join(FIRST_COLUMNS).encode())


def write_overview(path: Path, rows: list[dict[str, Any]]) -> None:
    cells = [dict(_cells(row | {"format": OVERVIEW_FORMAT})) for row in rows]
    columns = dict.fromkeys([*FIRST_COLUMNS, *(key for row in cells for key in row)])
    writer = csv.DictWriter(text := io.StringIO(), columns)
    writer.writeheader()
    writer.writerows(cells)
    write_atomically(path, text.getvalue().encode(errors="replace"))


def _cells(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield flat (name, value) pairs, without lists, and with formulas escaped."""
    for name, value in values.items():
        if isinstance(value, dict):
            yield from _cells(value, f"{prefix}{name}_")
        elif isinstance(value, str):
            yield prefix + name, f"'{value}" if value.lstrip(" ").startswith(FORMULA) else value
        elif not isinstance(value, list):
            yield prefix + name, round(value, 4) if isinstance(value, float) else value
