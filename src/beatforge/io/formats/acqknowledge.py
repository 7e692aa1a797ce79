"""BIOPAC's AcqKnowledge files."""

import logging
from functools import partial
from pathlib import Path

import bioread
import numpy as np

from beatforge.errors import InputError
from beatforge.io.bounds import check_growth
from beatforge.io.leads import Channel, Lead, Recording, choose

logging.getLogger("bioread").disabled = True  # it prints what it finds in a damaged file


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    with path.open("rb") as file:
        if not (header := bioread.read_headers(file)):
            raise InputError("it is not an AcqKnowledge file, or its header is damaged")
    check_growth(sum(each.data_length for each in header.channels), path.stat().st_size)

    def load(index: int) -> np.ndarray:
        return bioread.read_file(str(path), [index]).channels[index].data

    channels = [
        Channel(each.name, partial(load, index), each.samples_per_second, each.units)
        for index, each in enumerate(header.channels)
    ]
    return choose(channels, lead, fs, header.earliest_marker_created_at)
