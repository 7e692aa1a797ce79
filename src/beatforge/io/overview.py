"""summary.csv: a row for each file of a batch."""

import csv
import io
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from beatforge.io.atomic import write_atomically

FORMAT = 1
FIRST = ("file", "error", "output", "format")
FORMULA = tuple("=+-@\t\r\n\uff1d\uff0b\uff0d\uff20")  # with their full-width twins


def overview_path(folder: Path) -> Path:
    """Numbered if that would overwrite a file that is not one of these."""
    paths = (folder / (f"summary-{n}.csv" if n > 1 else "summary.csv") for n in count(1))
    return next(path for path in paths if not path.exists() or is_overview(path))


def is_overview(path: Path) -> bool:
    if not path.match("summary*.csv") or not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(64).startswith(",".join(FIRST).encode())


def write_overview(path: Path, rows: list[dict[str, Any]]) -> None:
    cells = [dict(_cells(row | {"format": FORMAT})) for row in rows]
    text = io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys([*FIRST, *(key for row in cells for key in row)]))
    writer.writeheader()
    writer.writerows(cells)
    write_atomically(path, text.getvalue().encode(errors="replace"))


def _cells(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested names are joined, and lists are left out."""
    for name, value in values.items():
        if isinstance(value, dict):
            yield from _cells(value, f"{prefix}{name}_")
        elif isinstance(value, str):
            yield prefix + name, f"'{value}" if value.lstrip(" ").startswith(FORMULA) else value
        elif not isinstance(value, list):
            yield prefix + name, round(value, 4) if isinstance(value, float) else value
