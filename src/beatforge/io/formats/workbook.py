"""Excel workbooks."""

import io
import warnings
from pathlib import Path

import openpyxl

from beatforge.errors import InputError
from beatforge.io.bounds import check_zip
from beatforge.io.leads import Lead, Recording
from beatforge.io.tables.columns import to_recording
from beatforge.io.tables.parsing import parse_table


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    """Reads the fullest sheet, as the text that it would be saved as."""
    check_zip(path)
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):  # about its styles
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        texts = []
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # what a file claims of its size may be wrong
            texts.append("".join("\t".join(map(_text, row)) + "\n" for row in sheet.values))
    if not any(map(str.strip, texts)):
        raise InputError("the workbook is empty")
    return to_recording(parse_table(io.StringIO(max(texts, key=len)), {}), lead, fs)


def _text(cell: object) -> str:
    return "" if cell is None else " ".join(str(cell).split())
