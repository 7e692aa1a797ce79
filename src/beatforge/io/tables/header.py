"""The names of a table's columns, from a row above it or from a laboratory program's preamble."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from beatforge.errors import InputError
from beatforge.io import intervals
from beatforge.io.names import PERSONAL, names_time, shown_name
from beatforge.io.tables.dialect import kind, split

UNIT_CELL = re.compile(
    r"[(\[]?([mnuµμ]?[vs]|m?sec\w*|min|[hms]+:[hms:.]+.*|adu|counts?|mmhg|%|a\.?u\.?|nu|bpm|g|"
    r"no.?units?|\S+/\S+|k?ohms?|k?pa|°?c|deg\w*|volts?|raw|cal|-|)[)\]]?",
    re.IGNORECASE,
)
REACH = 4  # lines above the first sound row
BETWEEN_BLOCKS_S = 1  # of missing samples, for a pause whose length a file does not give
LABCHART_HEADER = re.compile(
    r"(?:^(?:[A-Z][A-Za-z]+=.*|[ \t]*)\n)*^ChannelTitle=.*\n(?:^[A-Z][A-Za-z]+=.*\n)*", re.M
)


class Header(NamedTuple):
    names: list[str]  # empty where there is none
    garbled: int = 0  # rows of samples between it and the first sound one


def find_header(notes: list[str], width: int, separator: str) -> Header:
    """Find the columns' names in `notes`, the non-empty lines above the first valid row."""
    if names := _listed_names(notes, width, separator):
        return Header(names)
    rows = [_cells(line, width, separator) for line in notes[-REACH:]]
    if rows and numbers_the_columns(rows[-1], width):
        return Header([""] * width)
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
            return Header(names, garbled)
        elif _is_garbled(cells, width) or _follows_names(rows[:place], cells, width):
            garbled += 1
        else:
            break
    return Header([""] * width, garbled)


def numbers_the_columns(cells: list[str], width: int) -> bool:
    """Whether this is the header that pandas gives to columns without names."""
    numbers = [str(number) for number in range(width)]
    return width > 1 and cells in (numbers, ["", *numbers[:-1]])


def _could_name(cells: list[str], width: int) -> bool:
    """Whether the cells could be column names, and are not a note of a key and a value."""
    if len(cells) < width or (width == 1 and (len(cells) > 1 or re.search("[:=,]", cells[0]))):
        return False
    if any(map(names_time, cells)) and width > 2:
        return not any(kind(cell) == "clock" for cell in cells)
    valued = (kind(cell) == "clock" or re.match(r"[-+.]?\d", cell) for cell in cells)
    return not any(valued) and not any(map(PERSONAL.search, cells[: 1 if width < 3 else 0]))


def _is_known(cells: list[str]) -> bool:
    return any(map(shown_name, cells))


def _are_units(cells: list[str]) -> bool:
    units = sum(bool(UNIT_CELL.fullmatch(cell)) for cell in cells)
    return units > len(cells) / 2 and "number" not in map(kind, cells)


def _is_garbled(cells: list[str], width: int) -> bool:
    """Whether it is what is left of a row: it begins with a value, or is one with a few slips."""
    if any(map(intervals.NAME.fullmatch, cells[1:])):  # Empatica puts a stamp before that name
        return False
    if width > 1 and len(cells) <= width and kind(cells[0]) in ("number", "clock"):
        return " " not in cells[0] and (len(cells) > 1 or not cells[0].isdecimal())
    text = "".join(cells)
    digits = sum(map(str.isdecimal, text))
    is_date = re.search(r"\d[./-]\d+[./-]\d|\s", text) if width == 1 else len(cells) != width
    return digits >= len(text) / 2 and not is_date


def _follows_names(above: list[list[str]], cells: list[str], width: int) -> bool:
    """Whether the cells lie right under a known row of names, and so are a garbled sample."""
    is_under = bool(above) and _could_name(above[-1], width) and _is_known(above[-1])
    return is_under and len(cells) <= width and not re.search(r"[\s:=,]", "".join(cells))


def _cells(line: str, width: int, separator: str) -> list[str]:
    line = line.lstrip("#% ")
    if separator == " ":  # names may hold single spaces, or stand before their units
        options = [re.split(r"\s{2,}|\t", line.strip()), re.split(r",? (?![(\[])", line.strip())]
        return next((cells for cells in options if len(cells) == width), split(line, " ") or [""])
    return split(line, separator) or [""]


def _listed_names(notes: list[str], width: int, separator: str) -> list[str]:
    """Return a name for each column from an OpenSignals, BIOPAC or LabChart preamble, if any."""
    names = _opensignals(notes)
    if own := _biopac(notes, separator) or _labchart(notes, separator):
        names = ["time"] * (width - len(own)) + own
    return (names + [""] * width)[:width] if names else []


def is_count_row(lines: list[str], index: int, separator: str) -> bool:
    """Whether the line is BIOPAC's row of sample counts, under `CH1`, `CH2` and so on."""
    above, own = (split(lines[at], separator) for at in (index - 1, index))
    channels = [cell for cell in above if re.fullmatch(r"CH\d+", cell)]
    counts = [cell for cell in own if cell]
    is_biopac = index > 3 and any(re.fullmatch(r"\d+ channels?", n.strip()) for n in lines[:index])
    return is_biopac and len(counts) == len(channels) > 0 and all(map(str.isdecimal, counts))


def joined_blocks(blocks: Iterator[str], notes: list[str], gap: str) -> Iterator[str]:
    """Yield the text with `gap` in place of the header that LabChart repeats for each block."""
    same = ("Interval=", "ChannelTitle=")
    first = [line.strip() for line in notes if line.startswith(same)]

    def between(found: re.Match[str]) -> str:
        if [line.strip() for line in found[0].split("\n") if line.startswith(same)] != first:
            problem = "its LabChart blocks differ in rate or channels"
            raise InputError(f"{problem}; export them one by one")
        return gap

    for block in blocks:
        yield LABCHART_HEADER.sub(between, block) if "ChannelTitle=" in block else block


def _biopac(notes: list[str], separator: str) -> list[str]:
    """Return the names and units listed after `2 channels`, and any column of times before them."""
    for index, line in enumerate(notes):
        if found := re.fullmatch(r"(\d+) channels?", line.strip()):
            listed = [each.strip() for each in notes[index + 1 :]]
            heads = (split(each, separator) for each in listed)
            head = next((cells for cells in heads if re.fullmatch(r"CH\d+", cells[-1])), [])
            pairs = zip(listed[: 2 * int(found[1]) : 2], listed[1::2], strict=False)
            names = [f"{name} [{unit.replace('Volts', 'V')}]" for name, unit in pairs]
            times = [f"time [{cell}]" for cell in head[:1] if not cell.startswith("CH")]
            return times + names if len(names) == int(found[1]) else []
    return []


def _labchart(notes: list[str], separator: str) -> list[str]:
    rows = {cells[0]: cells[1:] for cells in (split(line, separator) for line in notes) if cells}
    titles, units = rows.get("ChannelTitle=", []), rows.get("UnitName=", [])
    units = units or [cell.rpartition(" ")[2] for cell in rows.get("Range=", [])]
    return [
        f"{title} [{unit}]" if unit.endswith("V") else title
        for title, unit in zip(titles, units + [""] * len(titles), strict=False)
    ]


def _opensignals(notes: list[str]) -> list[str]:
    """Return the columns and their sensors, from the line of JSON in an OpenSignals preamble."""
    line = next((line for line in notes if re.search(r'\{.*"column"', line)), "")
    try:
        devices = json.JSONDecoder().raw_decode(line[line.index("{") :])[0].values()
        names = []
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            sensors = dict(zip(device["label"], device["sensor"], strict=False))
            names += [f"{c} {sensors[c]}" if c in sensors else c for c in device["column"]]
    except (ValueError, LookupError, TypeError, AttributeError):
        return []
    return names
