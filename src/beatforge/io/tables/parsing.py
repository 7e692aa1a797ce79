"""From text to a table: its preamble, its row of names and its columns of numbers."""

import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain, islice, zip_longest
from typing import Any, TextIO

import numpy as np
import pandas as pd

from beatforge.errors import InputError
from beatforge.io.tables.columns import Column, Table
from beatforge.io.tables.dialect import MISSING, NUMBER, Dialect, kind, sniff, split
from beatforge.io.tables.header import (
    BETWEEN_BLOCKS_S,
    Header,
    find_header,
    is_count_row,
    joined_blocks,
    numbers_the_columns,
)
from beatforge.io.tables.preamble import notes_of_fields, stated_rate
from beatforge.io.tables.stamps import STAMP, as_datetime, seconds_of, without_spaces
from beatforge.limits import MAX_SAMPLES, MIN_FS, check_channels

BLOCK = 1 << 22  # characters
SAMPLED_ROWS = 600
LONGEST_PREAMBLE = 2000
UNREADABLE = 0.05  # of a column; fewer bad cells count as missing samples
BETWEEN_CELLS = re.compile(r"[\s,;|\"']+")
SAME = {"\u2212": "-", "\u2013": "-", "\xa0": "", "\u202f": "", "\ufeff": "", "\x1a": "", "\0": ""}


def parse_table(text: TextIO, sidecar: dict[str, Any]) -> Table:
    """Parse a text table. `sidecar` holds the fields that BIDS keeps beside it."""
    blocks = _blocks(text)
    lines = next(blocks, "").split("\n")
    if any(len(_words(line)) > max(len(lines), MIN_FS) for line in lines[:LONGEST_PREAMBLE]):
        lines = _transposed(lines + "".join(blocks).split("\n"))
    rows = _rows_of_numbers(lines)
    if not rows:
        raise InputError("it holds no rows of numbers, so it is not an ECG")
    rows = rows[min(len(rows) // 2, 20) :]  # the first few may belong to the preamble
    sample = [lines[row] for row in rows[:: max(len(rows) // SAMPLED_ROWS, 1)][:SAMPLED_ROWS]]
    above = next((line for line in lines[rows[0] :: -1] if re.search(r"[^\W\deE]", line)), "")
    dialect = sniff(sample, split(above, ","))
    kinds = _kinds([split(line, dialect.separator) for line in sample])
    check_channels(len(kinds) - 1)

    start, separator = _first_row(lines, kinds, dialect), dialect.separator
    filled = _filled(lines[:start], len(kinds))
    header = find_header([lines[index] for index in filled], len(kinds), separator)
    notes = [lines[index] for index in filled[: len(filled) - header.garbled]]
    if listed := [str(name) for name in sidecar.get("Columns", ())]:
        names = [_with_unit(name, sidecar.get(name)) for name in listed] + [""] * len(kinds)
        header = Header(names[: len(kinds)], header.garbled)
    notes += notes_of_fields(sidecar)

    lost = separator.join(["nan"] * len(kinds)) + "\n"
    body: Iterator[str] = chain([lost * header.garbled + "\n".join(lines[start:])], blocks)
    is_labchart = any(line.startswith("ChannelTitle=") for line in notes)
    if is_labchart:
        gap = lost * round(BETWEEN_BLOCKS_S * (stated_rate(notes) or 1))
        body = joined_blocks(body, notes, gap)
    columns, empty = _columns(body, header, kinds, dialect)
    if is_labchart:  # its times begin again with each block, and its header gives the rate
        columns = [each for each in columns if each.name != "time"]
    return Table(columns, notes, empty, header.garbled)


def _with_unit(name: str, described: Any) -> str:
    unit = described.get("Units") if isinstance(described, dict) else None
    return f"{name} [{unit}]" if unit and re.fullmatch(r"[mnuµμ]?[Vs]", str(unit)) else name


def _blocks(text: TextIO) -> Iterator[str]:
    while block := text.read(BLOCK) + text.readline():
        for odd, plain in SAME.items():
            block = block.replace(odd, plain)
        block = unicodedata.normalize("NFKC", block)  # full-width digits and signs
        if any(STAMP.search(line) and " " in line for line in block[-2000:].split("\n")):
            block = without_spaces(block)
        # This is how pandas writes a missing value that is alone in its row.
        yield re.sub(r'^""$', "nan", block, flags=re.MULTILINE) if '""' in block else block


def _words(line: str) -> list[str]:
    return re.findall(r"[^\s,;|]*\d[^\s,;|]*", line) if len(line) > 2 * MIN_FS else []


def _rows_of_numbers(lines: list[str]) -> list[int]:
    """Once the table has surely begun, any line that is not blank counts."""
    numbered = (index for index, line in enumerate(lines[:LONGEST_PREAMBLE]) if _has_a_number(line))
    rows = list(islice(numbered, SAMPLED_ROWS))
    rest = range(rows[-1] + 1 if len(rows) == SAMPLED_ROWS else LONGEST_PREAMBLE, len(lines))
    return rows + [index for index in rest if lines[index].strip(" \t,;|")]


def _has_a_number(line: str) -> bool:
    return any(map(NUMBER.fullmatch, BETWEEN_CELLS.split(line))) and not line.startswith("#")


def _transposed(lines: list[str]) -> list[str]:
    """Turn each line that holds a whole channel into a column, under the other lines."""
    longest = max(map(len, lines))
    notes, channels = [], []
    for line in lines:
        if len(line) < longest / 20 or len(_words(line)) < MIN_FS:
            notes.append(line)
            continue
        line = line.strip().strip("[]")
        mark = next((mark for mark in ("\t", ";", "|", ", ", " ") if line.count(mark) > 9), ",")
        channels.append(split(line, mark[0]))
        check_channels(len(channels) - 1)
    return notes + ["\t".join(row) + "\t" for row in zip_longest(*channels, fillvalue="")]


def _kinds(rows: list[list[str]]) -> list[str]:
    """Return the commonest kind of cell in each column, without nearly empty last columns."""
    columns = [Counter(map(kind, cells)) for cells in zip_longest(*rows, fillvalue="")]
    while len(columns) > 1 and columns[-1]["missing"] > 0.98 * len(rows):
        columns.pop()
    filled = (each - Counter(missing=len(rows)) for each in columns)
    return [max(("missing", "number", "clock", "text"), key=each.__getitem__) for each in filled]


def _filled(lines: list[str], width: int) -> list[int]:
    """Return the indices of the lines that hold more than separators and dashes."""
    blank = " \t,;|" + "-" * (width > 1)
    return [index for index, line in enumerate(lines) if line.strip(blank)]


def _first_row(lines: list[str], kinds: list[str], dialect: Dialect) -> int:
    """The first row of samples that is followed by more."""

    # A row may fill columns that most rows leave out, if a line above has names for them.
    texts = (split(line, dialect.separator) for line in lines[:20] if not re.search(r"\d\d", line))
    named = max(map(len, texts), default=0) if len(kinds) > 1 else 0

    @cache
    def fits(line: str) -> bool:
        cells = split(line.rstrip(", ") if len(kinds) == 1 else line, dialect.separator)
        pairs = [(kind(c), want) for c, want in zip(cells, kinds, strict=False) if want != "text"]
        extra = any(kind(cell) == "number" for cell in cells[max(len(kinds), named) :])
        short = len(cells) < len(kinds) and bool(line.strip()) and dialect.separator not in line
        agrees = all(got in (want, "missing") for got, want in pairs)
        return bool(pairs) and agrees and not (extra or short)

    filled = _filled(lines[: 2 * LONGEST_PREAMBLE], len(kinds))
    for place, index in enumerate(filled):
        ahead = [fits(lines[each]) for each in filled[place : place + 10]]
        if ahead[0] and sum(ahead) >= 0.8 * len(ahead):
            counts = is_count_row(lines, index, dialect.separator)
            cells = split(lines[index], dialect.separator)
            return index + (counts or numbers_the_columns(cells, len(kinds)))
    raise InputError("its rows do not form a table of numbers")


def _columns(
    blocks: Iterator[str], header: Header, kinds: list[str], dialect: Dialect
) -> tuple[list[Column], np.ndarray]:
    """Return the columns of numbers and times, and a mask of the blank rows."""
    parts = {i: list[np.ndarray]() for i, each in enumerate(kinds) if each in ("number", "clock")}
    unreadable, length, empty, starts = Counter[int](), 0, [], {}
    for block in blocks:
        cells = _cells(block, len(kinds), dialect)
        empty.append(cells.isna().all(axis=1).to_numpy())
        for index, column in parts.items():
            if not length and kinds[index] == "clock":
                starts[index] = as_datetime(str(next(iter(cells[index].dropna()), "")))
            values, bad = _numbers(cells[index], kinds[index], dialect)
            column.append(values)
            unreadable[index] += bad
        if (length := length + len(cells)) > MAX_SAMPLES:
            raise InputError(f"it has more than {MAX_SAMPLES:,} rows; split the recording")
    columns = []
    for index in list(parts):
        values, damaged = np.concatenate(parts.pop(index)), unreadable[index] > UNREADABLE * length
        name, is_clock = header.names[index], kinds[index] == "clock"
        columns.append(Column(name, values, is_clock, damaged, starts.get(index)))
    return columns, np.concatenate(empty)


def _cells(block: str, width: int, dialect: Dialect) -> pd.DataFrame:
    separator = dialect.separator
    if width == 1:
        block = re.sub(r",+$", "", block, flags=re.MULTILINE) if ",\n" in block + "\n" else block
    return pd.read_csv(
        io.StringIO(separator.join("x" * width) + "\n" + block),  # so that rows may be short
        sep=r"\s+" if separator == " " else separator,
        header=0,
        names=range(width),
        usecols=range(width),
        index_col=False,
        decimal=dialect.decimal,
        thousands=dialect.thousands,
        quotechar="'" if block.lstrip().startswith("'") else '"',
        skipinitialspace=True,
        skip_blank_lines=False,
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
    )


def _numbers(cells: pd.Series, wanted: str, dialect: Dialect) -> tuple[np.ndarray, int]:
    """The values, with times of day in seconds, and how many cells are not values at all."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(np.float64), 0
    text = cells.astype("string").str.strip(" '\"")
    if wanted == "clock":
        values = seconds_of(text)
    else:
        bare = text.str.replace(dialect.thousands, "") if dialect.thousands else text
        values = pd.to_numeric(bare.str.replace(",", "."), errors="coerce")
    bad = values.isna() & text.notna() & ~text.str.lower().isin(MISSING)
    return values.to_numpy(np.float64, na_value=np.nan), int(bad.sum())
