"""How a table's cells and numbers are written, judged from a sample of its rows."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from beatforge.errors import InputError
from beatforge.io.tables.stamps import CLOCK

SEPARATORS = ("\t", ";", "|", ",", " ")
ONE_COLUMN = ";"  # any separator that the rows do not hold
NUMBER = re.compile(r"[-+]?((\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?|inf(inity)?)", re.IGNORECASE)
# "!" is what the AD8232's example sketch prints while a lead is off.
MISSING = {"nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "!"}
FRACTION_ONLY = re.compile(r"0\d+")  # no whole number is written so


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: str = "."
    thousands: str | None = None


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes and without the empty ones at its end."""
    quote = "'" if line.lstrip().startswith("'") else '"'
    rows = [line.strip(" \n")]
    reader = csv.reader(rows, delimiter=separator, quotechar=quote, skipinitialspace=True)
    cells = [cell.strip() for cell in next(reader)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def kind(cell: str) -> str:
    if NUMBER.fullmatch(cell):
        return "number"
    if not cell or cell.lower() in MISSING:
        return "missing"
    return "clock" if CLOCK.search(cell) else "text"


def sniff(lines: list[str], names: list[str]) -> Dialect:
    """Infer the dialect from rows of samples. `names` is the line above, split at its commas."""
    separator = _separator(lines)
    rows = [split(line, separator) for line in lines]
    if separator == "," and _commas_are_decimal(rows, len(names)):
        separator, rows = ONE_COLUMN, [split(line.rstrip(", "), ONE_COLUMN) for line in lines]
    return Dialect(separator, *_marks([c for row in rows for c in row if NUMBER.fullmatch(c)]))


def _separator(lines: list[str]) -> str:
    bare = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines]

    def common(pattern: str) -> bool:
        return sum(bool(re.search(pattern, line)) for line in bare) > len(bare) / 2

    for separator in SEPARATORS[:3]:
        if common(re.escape(separator)):
            return separator
    spaced = common(r"[\d\]A-Z] +[-+.\d]")
    return " " if spaced else "," if any("," in line for line in bare) else ONE_COLUMN


def _commas_are_decimal(rows: list[list[str]], names: int) -> bool:
    """Whether `57,992` is one value: fractions have no sign, and vary at random between rows."""
    rows = [row for row in rows if row and NUMBER.fullmatch(row[0])]
    pairs = [row for row in rows if len(row) > 1]
    plain = [r for r in pairs if all(re.fullmatch(r"[-+]?\d+([eE][-+]?\d+)?", c) for c in r)]
    if not pairs or len(plain) < 0.9 * len(pairs):
        return False
    widths = Counter(map(len, plain))
    padded = any(FRACTION_ONLY.fullmatch(cell) for row in plain for cell in row[1:])
    if widths.most_common(1)[0][0] > 2:
        if padded and names != max(widths):
            raise InputError("commas stand both between and inside its numbers; use semicolons")
        return False
    whole, fraction = np.array([row[:2] for row in plain], float).T
    if (fraction < 0).any() or (np.diff(whole) > 0).sum() > 0.9 * (len(whole) - 1):
        return False
    if any(row[0] == "-0" for row in plain) or len(pairs) < 0.97 * len(rows):
        return True
    erratic = len(set(fraction)) > 4 and np.diff(fraction).std() > 1.2 * fraction.std()
    return erratic or (padded and names != 2)


def _marks(numbers: list[str]) -> tuple[str, str | None]:
    """Return the decimal mark and the thousands separator."""
    for mark, other in ((",", "."), (".", ",")):
        if any(mark in number and number.rfind(other) > number.rfind(mark) for number in numbers):
            return other, mark
        marked = [number for number in numbers if mark in number]
        grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+")
        hundreds = sum(bool(re.fullmatch(r"[-+]?[5-9]\d\d", number)) for number in numbers)
        if marked and all(map(grouped.fullmatch, marked)) and (hundreds or _twice(mark, marked)):
            return other, mark
    commas, points = (sum(mark in number for number in numbers) for mark in ",.")
    return "," if commas > points else ".", None


def _twice(mark: str, numbers: list[str]) -> bool:
    return any(number.count(mark) > 1 for number in numbers)
