"""What the lines above a table say of it.

They may hold a person's name, so only a rate, a unit and a lead's name ever leave this module.
"""

import json
import re

from beatforge.errors import InputError
from beatforge.io.leads import ECG
from beatforge.io.tables.dialect import kind, split

VOLTS = re.compile(r"(?<![a-z])([mnuµμ]?)v(?:olts?)?(?![a-z\d])", re.IGNORECASE)
UNIT_CELL = re.compile(
    r"[(\[]?([mnuµμ]?[vs]|sec\w*|[hms]+:[hms:.]+.*|adu|counts?|mmhg|%|a\.?u\.?|nu|bpm|g|)[)\]]?",
    re.IGNORECASE,
)
RATE_KEY = (
    r"sampl\w*[ _-]?(?:rate|freq\w*)|(?<![a-z])fs(?![a-z])|abtast\w+|messrate|chantillon\w*|"
    r"muestreo|amostragem|campionamento"
)
AMOUNT = r"(?<![\d.])(\d+(?:[.,]\d+)?)[\s\"',;]*(k?)"
KEYED = re.compile(rf"(?:{RATE_KEY})[^\d\n]{{0,24}}{AMOUNT}(?:hz|(?![a-z\d]))?", re.IGNORECASE)
HERTZ = re.compile(rf"{AMOUNT}(?:hz|her[tcz]|гц|герц|ヘルツ|赫|헤르츠)", re.IGNORECASE)
NOT_THE_RATE = re.compile(r"filt|notch|pass|band|mains|power|cut|netz", re.IGNORECASE)
MAINS_HZ = {50, 60}
NAMED_LEAD = re.compile(
    r"^\W*(\w+)\W+(\1 I{1,3})\W*$|^\W*(?:lead|labels?)\W+(\w[\w ]{0,11}?)\W*$", re.IGNORECASE
)


def column_names(lines: list[str], width: int, separator: str) -> tuple[list[str], list[str]]:
    """A name for each column, empty where there is none, and the lines as notes."""
    notes = [line for line in lines if line.strip(" \t,;|")]
    if names := _opensignals_names(notes):
        return (names + [""] * width)[:width], notes
    rows = [_header_cells(line, width, separator) for line in notes[-2:]]
    units = [""] * width
    if len(rows) == 2 and len(rows[0]) >= width and all(map(UNIT_CELL.fullmatch, rows[1])):
        units = [f" [{cell.strip('()[]')}]" if cell else "" for cell in rows.pop()] + units
    names = rows[-1] if rows else []
    if width == 1:  # a title or a line of the preamble looks just like a name
        alone = len(names) == 1 and not re.search(r"[:=,]|\s.*\s.*\s", names[0])
        is_header = alone and (len(notes) == 1 or bool(units[0] or ECG.match(names[0])))
    else:
        is_header = len(names) >= width and not any(kind(cell) == "clock" for cell in names)
    if not is_header:
        return [""] * width, notes
    return [name + unit for name, unit in zip(names[:width], units, strict=False)], notes


def _header_cells(line: str, width: int, separator: str) -> list[str]:
    line = line.lstrip("#% ")
    if separator == " ":  # names may hold single spaces, or stand before their units
        options = [re.split(r"\s{2,}|\t", line.strip()), re.split(r",? (?![(\[])", line.strip())]
        return next((cells for cells in options if len(cells) == width), split(line, " "))
    return split(line, separator)


def _opensignals_names(notes: list[str]) -> list[str]:
    """Its second line is JSON that names the columns, and the sensor on each analogue one."""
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


def stated_rate(notes: list[str]) -> float | None:
    """The rate under a known key or, as devices translate their keys, the one amount in hertz."""
    rates = {_hertz(found) for line in notes for found in KEYED.finditer(line)}
    if not rates:
        plain = [line for line in notes if not NOT_THE_RATE.search(line)]
        rates = {_hertz(found) for line in plain for found in HERTZ.finditer(line)} - MAINS_HZ
    if len(rates) > 1:
        listed = " and ".join(f"{rate:g}" for rate in sorted(rates))
        raise InputError(f"it states rates of {listed} Hz; give the right one with --fs")
    return rates.pop() if rates else None


def _hertz(found: re.Match[str]) -> float:
    kilo = found[2] and found[0].lower().endswith("hz")
    return float(found[1].replace(",", ".")) * (1000 if kilo else 1)


def stated_lead(notes: list[str]) -> str:
    names = [found[2] or found[3] for found in map(NAMED_LEAD.match, notes) if found]
    return next(iter(names), "")


def stated_unit(name: str, notes: list[str]) -> str:
    """The unit in a column's name, or else one that is all of a line's value."""
    values = [re.split(r"[,;:=\t]+", line.strip(" \t,;"))[-1].strip(' "') for line in notes]
    found = [VOLTS.search(name[1:]), *map(VOLTS.fullmatch, [name, *values])]
    prefix = next((each[1].lower() for each in found if each), None)
    return "" if prefix is None else f"{'u' if prefix in ('µ', 'μ') else prefix}V"
