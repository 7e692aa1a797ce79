"""Text files: CSV and its many relatives, and those that turn out to be XML or JSON."""

import json
import re
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from beatforge.errors import InputError
from beatforge.io.bounds import check_markup_size, check_xml
from beatforge.io.encoding import open_text
from beatforge.io.formats.trees import parse_json, read_tree
from beatforge.io.kinds import EXPORT
from beatforge.io.leads import Lead, Recording
from beatforge.io.tables.columns import to_recording
from beatforge.io.tables.parsing import parse_table

SAMPLE = 1 << 16  # characters that show what a text is
XML = re.compile(r"<(\?xml|!|[\w:]+(\s+[\w:]+=|>\s*<))")
JSON = re.compile(r'\{\s*["}]|\[\s*[{["]')
LIST_IN_CELL = re.compile(r'\n[^\n]*"\[ ?(-?[\d.]+, ?){20}')
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    with open_text(path) as text:
        start = text.read(SAMPLE).lstrip("\ufeff \t\n")
        if len(CONTROL.findall(start)) > len(start) / 100:
            header = f", and there is no WFDB header {path.stem}.hea" * (path.suffix == ".dat")
            raise InputError(f"it is not text, nor a known kind of recording{header}; {EXPORT}")
        text.seek(0)
        if XML.match(start):
            return _read_xml(path, lead, fs)
        if JSON.match(start):
            check_markup_size(path, "JSON")
            return read_tree(parse_json(text.read().lstrip("\ufeff")), "JSON", lead, fs)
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
    """Parse a table with a recording in each row, as Withings exports it."""
    rows = pd.read_csv(text, dtype=str, keep_default_na=False).to_dict("records")
    return [{k: parse_json(v) if v.startswith("[") else v for k, v in r.items()} for r in rows]


def _sidecar(path: Path) -> dict[str, Any]:
    """Return the fields of the BIDS .json file beside a .tsv table, if there is one."""
    if path.suffix != ".tsv" or not (beside := path.with_suffix(".json")).is_file():
        return {}
    check_markup_size(beside, "described by JSON")
    try:
        fields = json.loads(beside.read_bytes())
    except ValueError:
        raise InputError("the .json file beside it is truncated or damaged") from None
    return fields if isinstance(fields, dict) else {}
