"""The files that `beatforge analyze` writes."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beatforge.io.annotations import as_annotations
from beatforge.io.atomic import write_atomically, write_json
from beatforge.io.kinds import record_path

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1  # of the four files together; the summary states it
SUFFIXES = (".beats.csv", ".beat", ".html", ".summary.json")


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
    """The summary goes last, so that where there is one, the rest is there too."""
    table, annotations, page, facts = (Path(f"{stem}{suffix}") for suffix in SUFFIXES)
    write_atomically(table, beats.round(4).to_csv(index=False))
    write_atomically(annotations, as_annotations(beats, summary))
    if report is not None:
        write_atomically(page, report)
    write_json(facts, {"format": FORMAT, **summary})
