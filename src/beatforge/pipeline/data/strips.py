"""The handheld strips of the PhysioNet/CinC Challenge 2017, read from their archive."""

import csv
import io
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from zipfile import ZipFile

import numpy as np

from beatforge.errors import InputError
from beatforge.pipeline.config.catalogue import DATABASES
from beatforge.runners.labels import VERDICTS

ARCHIVE, REFERENCE = "training2017.zip", "REFERENCE-v3.csv"  # the archive's own labels are older
STRIP_FS, COUNTS_PER_MV = 300, 1000
GROUPS = DATABASES["challenge-2017"].groups
VERDICT_OF_CODE = dict(zip("NAO~", VERDICTS, strict=True))


def member_of(name: str) -> str:
    return f"training2017/{name}.mat"


def read_strips(folder: Path, groups: Collection[str]) -> Iterator[tuple[str, np.ndarray, str]]:
    """The name, samples and verdict of each. Headers are not read, since hundreds are wrong."""
    from scipy.io import loadmat  # slow to import, and planning needs only the checksums

    with ZipFile(folder / ARCHIVE) as archive:
        members = set(archive.namelist())
        for group, name, code in _labels(folder):
            if group not in groups:
                continue
            if member_of(name) not in members:
                raise InputError(f"{folder / ARCHIVE} lacks {name}; check data.splits")
            counts = loadmat(io.BytesIO(archive.read(member_of(name))))["val"][0]
            yield name, counts / np.float32(COUNTS_PER_MV), VERDICT_OF_CODE[code]


def group_checksums(folder: Path) -> dict[str, str]:
    """By group, its strips' names, labels and CRCs. Repacking the archive changes none of them."""
    with ZipFile(folder / ARCHIVE) as archive:
        crcs = {each.filename: each.CRC for each in archive.infolist()}
    rows = defaultdict(list)
    for group, name, code in _labels(folder):
        rows[group].append(f"{name},{code},{crcs.get(member_of(name))}")
    return {group: " ".join(own) for group, own in rows.items()}


def _labels(folder: Path) -> Iterator[tuple[str, str, str]]:
    """The group, name and code of each strip."""
    for name, code in csv.reader((folder / REFERENCE).read_text().splitlines()):
        yield str(int(name[1:]) % GROUPS), name, code
