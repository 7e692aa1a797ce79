"""Which of the lines above a table names its columns, if any does."""

import re
from typing import NamedTuple

from beatforge.io.names import PERSONAL, names_time, shown_name
from beatforge.io.tables.dialect import kind, split
from beatforge.io.tables.layouts import listed_names

UNIT_CELL = re.compile(
    r"[(\[]?([mnuµμ]?[vs]|m?sec\w*|min|[hms]+:[hms:.]+.*|adu|counts?|mmhg|%|a\.?u\.?|nu|bpm|g|"
    r"no.?units?|\S+/\S+|k?ohms?|k?pa|°?c|deg\w*|volts?|raw|cal|-|)[)\]]?",
    re.IGNORECASE,
)
REACH = 4  # lines above the first sound row


class Header(NamedTuple):
    names: list[str]  # empty where there is none
    is_certain: bool  # that they name columns, and are not a note with as many cells
    garbled: int = 0  # rows of samples between it and the first sound one


def find_header(notes: list[str], width: int, separator: str) -> Header:
    """`notes` are the lines above the first sound row, without the empty ones."""
    if names := listed_names(notes, width, separator):
        return Header(names, True)
    rows = [_cells(line, width, separator) for line in notes[-REACH:]]
    if rows and numbers_the_columns(rows[-1], width):
        return Header([""] * width, False)
    units, garbled = [""] * width, 0
    for place, cells in reversed(list(enumerate(rows))):
        if place and _are_units(cells) and _could_name(rows[place - 1], width):
            own = (f" [{cell.strip('()[]')}]" if cell else "" for cell in cells + [""] * width)
            units = [below or unit for below, unit in zip(units, own, strict=False)]
        elif _could_name(cells, width) and (_is_known(cells) or not garbled):
            if not _is_known(cells) and _follows_names(rows[:place], cells, width):
                garbled += 1
                continue
            names = [name + unit for name, unit in zip(cells, units, strict=False)]
            return Header(names, width > 1 and any(map(names_time, cells)), garbled)
        elif _is_garbled(cells, width) or _follows_names(rows[:place], cells, width):
            garbled += 1
        else:
            break
    return Header([""] * width, False, garbled)


def numbers_the_columns(cells: list[str], width: int) -> bool:
    """Whether this is the header that pandas gives to columns without names."""
    numbers = [str(number) for number in range(width)]
    return width > 1 and cells in (numbers, ["", *numbers[:-1]])


def _could_name(cells: list[str], width: int) -> bool:
    """A note of a key and a value has as many cells as a table of two columns."""
    if len(cells) < width or (width == 1 and (len(cells) > 1 or re.search("[:=,]", cells[0]))):
        return False
    if any(map(names_time, cells)) and width > 2:
        return not any(kind(cell) == "clock" for cell in cells)
    valued = (kind(cell) == "clock" or re.match(r"[-+.]?\d", cell) for cell in cells)
    return not any(valued) and not any(map(PERSONAL.search, cells[: 1 if width < 3 else 0]))


def _is_known(cells: list[str]) -> bool:
    return any(map(shown_name, cells))


def _are_units(cells: list[str]) -> bool:
    return sum(map(bool, map(UNIT_CELL.fullmatch, cells))) > len(cells) / 2 and not any(
        kind(cell) == "number" for cell in cells
    )


def _is_garbled(cells: list[str], width: int) -> bool:
    """Whether it is what is left of a row: it begins with a value, or is one with a few slips."""
    if width > 1 and len(cells) <= width and kind(cells[0]) in ("number", "clock"):
        return " " not in cells[0] and (len(cells) > 1 or not cells[0].isdecimal())
    text = "".join(cells)
    digits = sum(map(str.isdecimal, text))
    is_date = re.search(r"\d[./-]\d+[./-]\d|\s", text) if width == 1 else len(cells) != width
    return digits >= len(text) / 2 and not is_date


def _follows_names(above: list[list[str]], cells: list[str], width: int) -> bool:
    """Right under a known row of names, any one word is a row of samples."""
    is_under = bool(above) and _could_name(above[-1], width) and _is_known(above[-1])
    return is_under and len(cells) <= width and not re.search(r"[\s:=,]", "".join(cells))


def _cells(line: str, width: int, separator: str) -> list[str]:
    line = line.lstrip("#% ")
    if separator == " ":  # names may hold single spaces, or stand before their units
        options = [re.split(r"\s{2,}|\t", line.strip()), re.split(r",? (?![(\[])", line.strip())]
        return next((cells for cells in options if len(cells) == width), split(line, " ") or [""])
    return split(line, separator) or [""]
