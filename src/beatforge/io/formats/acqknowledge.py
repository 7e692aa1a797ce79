"""BIOPAC's AcqKnowledge files."""

import logging
from pathlib import Path

import bioread

from beatforge.errors import InputError
from beatforge.io.bounds import check_growth
from beatforge.io.leads import Channel, Lead, Recording, choose

logging.getLogger("bioread").disabled = True  # it prints what it finds in a damaged file


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    with path.open("rb") as file:
        if not (header := bioread.read_headers(file)):
            raise InputError("it is not an AcqKnowledge file, or its header is damaged")
    check_growth(sum(each.data_length for each in header.channels), path.stat().st_size)

    def channel(index: int) -> Channel:
        own = header.channels[index]
        return Channel(
            own.name,
            lambda: bioread.read_file(str(path), [index]).channels[index].data,
            own.samples_per_second,
            own.units,
        )

    channels = list(map(channel, range(len(header.channels))))
    return choose(channels, lead, fs, header.earliest_marker_created_at)
