"""Preambles that name the columns in a way of their own: OpenSignals, BIOPAC and LabChart."""

import json
import re
from collections.abc import Iterator

from beatforge.errors import InputError
from beatforge.io.tables.dialect import split

BETWEEN_BLOCKS_S = 1  # of missing samples, for a pause whose length a file does not give
LABCHART_HEADER = re.compile(
    r"(?:^(?:[A-Z][A-Za-z]+=.*|[ \t]*)\n)*^ChannelTitle=.*\n(?:^[A-Z][A-Za-z]+=.*\n)*", re.M
)


def listed_names(notes: list[str], width: int, separator: str) -> list[str]:
    """One for each column, or none."""
    names = _opensignals(notes)
    if own := _biopac(notes, separator) or _labchart(notes, separator):
        names = ["time"] * (width - len(own)) + own
    return (names + [""] * width)[:width] if names else []


def is_count_row(lines: list[str], index: int, separator: str) -> bool:
    """BIOPAC gives each channel's number of samples under `CH1`, `CH2` and so on."""
    above, own = (split(lines[at], separator) for at in (index - 1, index))
    channels = [cell for cell in above if re.fullmatch(r"CH\d+", cell)]
    counts = [cell for cell in own if cell]
    is_biopac = index > 3 and any(re.fullmatch(r"\d+ channels?", n.strip()) for n in lines[:index])
    return is_biopac and len(counts) == len(channels) > 0 and all(map(str.isdecimal, counts))


def joined_blocks(blocks: Iterator[str], notes: list[str], gap: str) -> Iterator[str]:
    """LabChart repeats its header before each block. Each later one gives way to `gap`."""
    same = ("Interval=", "ChannelTitle=")
    first = [line.strip() for line in notes if line.startswith(same)]

    def between(found: re.Match[str]) -> str:
        if [line.strip() for line in found[0].split("\n") if line.startswith(same)] != first:
            raise InputError(
                "its LabChart blocks differ in rate or channels; export them one by one"
            )
        return gap

    for block in blocks:
        yield LABCHART_HEADER.sub(between, block) if "ChannelTitle=" in block else block


def _biopac(notes: list[str], separator: str) -> list[str]:
    """After `2 channels` come a name and a unit for each. A first column may tell the time."""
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
