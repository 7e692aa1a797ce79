"""Text files: CSV and its many relatives, and those that turn out to be XML or JSON."""

import codecs
import json
import re
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from beatforge.errors import InputError
from beatforge.io.bounds import check_markup_size, check_xml
from beatforge.io.formats.trees import parse_json, read_tree
from beatforge.io.kinds import EXPORT
from beatforge.io.leads import Lead, Recording
from beatforge.io.tables.columns import to_recording
from beatforge.io.tables.parsing import parse_table

SAMPLE = 1 << 16
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
XML = re.compile(r"<(\?xml|!|[\w:]+(\s+[\w:]+=|>\s*<))")
JSON = re.compile(r'\{\s*["}]|\[\s*[{["]')
LIST_IN_CELL = re.compile(r'\n[^\n]*"\[ ?(-?[\d.]+, ?){20}')
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    with path.open(encoding=encoding_of(path), errors="replace") as text:
        start = text.read(SAMPLE).lstrip("\ufeff \t\n")
        text.seek(0)
        if XML.match(start):
            return _read_xml(path, lead, fs)
        if JSON.match(start):
            check_markup_size(path, "JSON")
            return read_tree(parse_json(text.read()), "JSON", lead, fs)
        if LIST_IN_CELL.search(start):
            check_markup_size(path, "a table of lists")
            return read_tree(_rows_of_lists(text), "a table with all samples in one cell", lead, fs)
        return to_recording(parse_table(text, _sidecar(path)), lead, fs)


def _read_xml(path: Path, lead: Lead, fs: float | None) -> Recording:
    check_markup_size(path, "XML")
    with path.open("rb") as file:
        check_xml(file)
    from beatforge.io.formats import clinical  # which needs an extra

    return clinical.read(path, lead, fs)


def _rows_of_lists(text: TextIO) -> list[dict[str, Any]]:
    """As Withings exports them: a row for each recording."""
    rows = pd.read_csv(text, dtype=str, keep_default_na=False).to_dict("records")
    return [{k: parse_json(v) if v.startswith("[") else v for k, v in r.items()} for r in rows]


def _sidecar(path: Path) -> dict[str, Any]:
    """BIDS keeps a table's rate and names in a file beside it."""
    if path.suffix != ".tsv" or not (beside := path.with_suffix(".json")).is_file():
        return {}
    check_markup_size(beside, "described by JSON")
    try:
        fields = json.loads(beside.read_bytes())
    except ValueError:
        raise InputError("the .json file beside it is truncated or damaged") from None
    return fields if isinstance(fields, dict) else {}


def encoding_of(path: Path) -> str:
    """Code pages differ only in names and units, so the Western one stands for all."""
    with path.open("rb") as file:
        start = file.read(SAMPLE)
    marked = [name for mark, name in MARKS.items() if start.startswith(mark)]
    zeros = [start[offset::2].count(0) > len(start) / 3 for offset in (0, 1)]
    if marked or any(zeros):
        encoding = marked[0] if marked else "utf-16-be" if zeros[0] else "utf-16-le"
    else:
        encoding = "cp1252" if "\ufffd" in start.decode(errors="replace")[:-1] else "utf-8-sig"
    decoded = start.decode(encoding, "replace")
    if len(CONTROL.findall(decoded)) > len(decoded) / 100:
        header = f", and there is no WFDB header {path.stem}.hea" if path.suffix == ".dat" else ""
        raise InputError(f"it is not text, nor a known kind of recording{header}; {EXPORT}")
    return encoding
