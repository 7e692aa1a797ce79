"""summary.csv, which has a row for each file of a batch."""

import csv
import io
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from beatforge.io.atomic import write_atomically

FORMAT = 1
FIRST_COLUMNS = ("file", "error", "output", "format")
FORMULA = tuple("=+-@\t\r\n\uff1d\uff0b\uff0d\uff20")  # with their full-width twins


def overview_path(folder: Path, stems: list[str]) -> Path:
    """Return the path of summary.csv, numbered if that would lose a file or a batch's rows."""
    paths = (folder / (f"summary-{n}.csv" if n > 1 else "summary.csv") for n in count(1))
    listed = {"", *(cell for stem in stems for _, cell in _cells({"output": stem}))}
    return next(n for n in paths if not n.exists() or (is_overview(n) and _outputs(n) <= listed))


def _outputs(path: Path) -> set[str]:
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        return {row["output"] for row in csv.DictReader(file)}


def is_overview(path: Path) -> bool:
    if not path.match("summary*.csv") or not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(64).startswith(",".join(FIRST_COLUMNS).encode())


def write_overview(path: Path, rows: list[dict[str, Any]]) -> None:
    cells = [dict(_cells(row | {"format": FORMAT})) for row in rows]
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
