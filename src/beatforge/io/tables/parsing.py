"""From text to a table: its preamble, its row of names and its columns of numbers."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, zip_longest
from typing import TextIO

import numpy as np
import pandas as pd

from beatforge.errors import InputError
from beatforge.io.tables.columns import Column, Table
from beatforge.io.tables.dialect import CLOCK, MISSING, Dialect, kind, sniff, split
from beatforge.io.tables.preamble import column_names
from beatforge.limits import MAX_SAMPLES, MIN_FS, check_channels

BLOCK = 1 << 22  # characters
SAMPLED_ROWS = 600
LONGEST_PREAMBLE = 2000
EMPTY_ROWS = 10  # more in a row are a gap in the signal
UNREADABLE = 0.05  # of a column; fewer bad cells count as missing samples
SAME = {"\u2212": "-", "\u2013": "-", "\xa0": "", "\u202f": "", "\ufeff": "", "\x1a": "", "\0": ""}


def parse_table(text: TextIO) -> Table:
    blocks = _blocks(text)
    lines = next(blocks, "").split("\n")
    if any(len(_words(line)) > max(len(lines), MIN_FS) for line in lines[:LONGEST_PREAMBLE]):
        lines = _transposed(lines + "".join(blocks).split("\n"))
    rows = [index for index, line in enumerate(lines) if _is_mostly_numbers(line, index)]
    if not rows:
        raise InputError("it holds no rows of numbers, so it is not an ECG")
    rows = rows[min(len(rows) // 2, 20) :]  # the first few may belong to the preamble
    sample = [lines[row] for row in rows[:: max(len(rows) // SAMPLED_ROWS, 1)][:SAMPLED_ROWS]]
    above = next((line for line in lines[rows[0] :: -1] if re.search(r"[^\W\deE]", line)), "")
    dialect = sniff(sample, split(above, ","))
    kinds = _kinds([split(line, dialect.separator) for line in sample])
    check_channels(len(kinds) - 1)

    start = _first_row(lines, kinds, dialect)
    names, notes = column_names(lines[:start], len(kinds), dialect.separator)
    body = chain(["\n".join(lines[start:])], blocks)
    return Table(_columns(body, names, kinds, dialect), notes)


def _blocks(text: TextIO) -> Iterator[str]:
    while block := text.read(BLOCK) + text.readline():
        for odd, plain in SAME.items():
            block = block.replace(odd, plain)
        # This is how pandas writes a missing value that is alone in its row.
        yield re.sub(r'^""$', "nan", block, flags=re.MULTILINE) if '""' in block else block


def _words(line: str) -> list[str]:
    return re.findall(r"[^\s,;|]*\d[^\s,;|]*", line) if len(line) > 2 * MIN_FS else []


def _is_mostly_numbers(line: str, index: int) -> bool:
    if index > LONGEST_PREAMBLE:
        return bool(line.strip(" \t,;|"))
    cells = re.split(r"[\s,;|\"']+", line.strip())
    kinds = Counter(kind(cell) for cell in cells)
    return kinds["number"] > 0 and not line.startswith("#")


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
    """What each column mostly holds. A column that few rows reach is no column."""
    columns = [Counter(map(kind, cells)) for cells in zip_longest(*rows, fillvalue="")]
    while len(columns) > 1 and columns[-1]["missing"] > 0.98 * len(rows):
        columns.pop()
    return [
        max(
            ("missing", "number", "clock", "text"),
            key=(each - Counter(missing=len(rows))).__getitem__,
        )
        for each in columns
    ]


def _first_row(lines: list[str], kinds: list[str], dialect: Dialect) -> int:
    """The first row of samples that is followed by more."""

    def fits(line: str) -> bool:
        cells = split(line.rstrip(", ") if len(kinds) == 1 else line, dialect.separator)
        pairs = [(kind(c), want) for c, want in zip(cells, kinds, strict=False) if want != "text"]
        extra = any(kind(cell) == "number" for cell in cells[len(kinds) :])
        short = len(cells) < len(kinds) and bool(line.strip()) and dialect.separator not in line
        return (
            not (extra or short)
            and all(got in (want, "missing") for got, want in pairs)
            and bool(pairs)
        )

    filled = [i for i, line in enumerate(lines[: 2 * LONGEST_PREAMBLE]) if line.strip(" \t,;|")]
    fitting = [fits(lines[index]) for index in filled]
    for place, index in enumerate(filled):
        ahead = fitting[place : place + 10]
        if ahead[0] and sum(ahead) >= 0.8 * len(ahead):
            return index + _numbers_the_columns(lines[index], len(kinds), dialect)
    raise InputError("its rows do not form a table of numbers")


def _numbers_the_columns(line: str, width: int, dialect: Dialect) -> bool:
    """Whether this is the header that pandas gives to columns without names."""
    numbers = [str(number) for number in range(width)]
    return width > 1 and split(line, dialect.separator) in (numbers, ["", *numbers[:-1]])


def _columns(
    blocks: Iterator[str], names: list[str], kinds: list[str], dialect: Dialect
) -> list[Column]:
    parts: dict[int, list[np.ndarray]] = {
        i: [] for i, k in enumerate(kinds) if k in ("number", "clock")
    }
    unreadable, length = Counter[int](), 0
    for block in blocks:
        cells = _cells(block, len(kinds), dialect)
        for index, column in parts.items():
            values, bad = _numbers(cells[index], kinds[index], dialect)
            column.append(values)
            unreadable[index] += bad
        if (length := length + len(cells)) > MAX_SAMPLES:
            raise InputError(f"it has more than {MAX_SAMPLES:,} rows; split the recording")
    columns = []
    for index in list(parts):
        values, damaged = np.concatenate(parts.pop(index)), unreadable[index] > UNREADABLE * length
        columns.append(Column(names[index], values, kinds[index] == "clock", damaged))
    return columns


def _cells(block: str, width: int, dialect: Dialect) -> pd.DataFrame:
    separator = " " if dialect.separator == " " else dialect.separator
    if width == 1:
        block = re.sub(r",+$", "", block, flags=re.MULTILINE) if ",\n" in block + "\n" else block
    cells = pd.read_csv(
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
    empty = cells.isna().all(axis=1).to_numpy()
    run = np.cumsum(~empty)
    return cells[
        ~empty | (np.bincount(run, empty)[run] > EMPTY_ROWS) & (run > 0) & (run < run[-1:])
    ]


def _numbers(cells: pd.Series, wanted: str, dialect: Dialect) -> tuple[np.ndarray, int]:
    """The values, with times of day in seconds, and how many cells are not values at all."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(np.float64), 0
    text = cells.astype("string").str.strip(" '\"")
    if wanted == "clock":
        parts = text.str.replace(",", ".").str.extract(CLOCK).astype(float)
        values = 3600 * parts[0].fillna(0) + 60 * parts[1] + parts[2]
    else:
        bare = text.str.replace(dialect.thousands, "") if dialect.thousands else text
        values = pd.to_numeric(bare.str.replace(",", "."), errors="coerce")
    bad = values.isna() & text.notna() & ~text.str.lower().isin(MISSING)
    return values.to_numpy(np.float64, na_value=np.nan), int(bad.sum())
