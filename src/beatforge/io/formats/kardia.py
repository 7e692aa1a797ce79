"""AliveCor's ATC files: blocks of a name, a length, the content and the sum of those bytes."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from beatforge.errors import InputError
from beatforge.io.leads import Channel, Lead, Recording, choose
from beatforge.io.tables.stamps import as_datetime

HEADER = 12  # bytes
LEAD_NAMES = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
LEADS = dict(zip((b"ecg%c" % each for each in b" 23456789abc"), LEAD_NAMES, strict=True))
SIXTEEN_BITS = 1


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    blocks = dict(_blocks(path.read_bytes()))
    coding, rate, nanovolts = struct.unpack_from("<BHH", blocks.get(b"fmt ", b""))
    if coding != SIXTEEN_BITS:
        raise InputError(f"it is an ATC file with samples of the unknown format {coding}")
    channels = [
        Channel(name, (np.frombuffer(blocks[key], "<i2") * (nanovolts / 1e6)).view, rate, "mV")
        for key, name in LEADS.items()
        if key in blocks
    ]
    start = as_datetime(blocks.get(b"info", b"")[:32].decode("latin-1"))
    return choose(channels, lead, fs, start)


def _blocks(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = HEADER
    while at < len(content):
        name, length = struct.unpack_from("<4sI", content, at)
        end = at + 8 + length
        (total,) = struct.unpack_from("<I", content, end)
        if sum(content[at:end]) % 2**32 != total:
            raise InputError("it is a damaged ATC file: a block does not match its checksum")
        yield name, content[at + 8 : end]
        at = end + 4
