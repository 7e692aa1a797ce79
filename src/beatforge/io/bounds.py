"""Limits on what a small file may unfold into."""

from collections.abc import Callable
from pathlib import Path
from typing import IO, NoReturn
from xml.parsers import expat
from zipfile import ZipFile

import numpy as np

from beatforge.errors import InputError

MOST_GROWTH = 100  # an ECG packs to a twentieth at best
ALWAYS_BYTES = 16 << 20  # so little is unpacked, whatever it grew from
MOST_GAP, ALWAYS_SAMPLES = 20, 10_000_000  # the same for the samples that fill a file's gaps
MOST_MARKUP_BYTES = 64 << 20  # XML and JSON take many times their size in memory
MOST_ELEMENTS, DEEPEST = 1_000_000, 100


def check_growth(unpacked: int, packed: int) -> None:
    if unpacked > max(MOST_GROWTH * packed, ALWAYS_BYTES):
        raise InputError(
            f"it unpacks to over {MOST_GROWTH} times its size, as no recording does; "
            "if you trust it, unpack it yourself"
        )


def check_gaps(places: np.ndarray, fs: float, size: int = 1) -> None:
    """Refuse a recording that is nearly all gap. Each of `places` begins `size` samples."""
    if places[-1] > max(MOST_GAP * size * len(places), ALWAYS_SAMPLES):
        at = int(np.diff(places).argmax())
        raise InputError(
            f"its clock jumps by {(places[at + 1] - places[at]) / fs / 3600:,.1f} hours after "
            f"{size * (at + 1):,} samples, far more than it holds; split the file there"
        )


def check_zip(path: Path) -> None:
    """Refuse a zip that grows too much or declares entities. zipfile enforces the stated sizes."""
    with ZipFile(path) as archive:
        check_growth(sum(each.file_size for each in archive.infolist()), path.stat().st_size)
        for name in (name for name in archive.namelist() if name.endswith((".xml", ".rels"))):
            with archive.open(name) as member:
                _parser().Parse(member.read(1 << 16))  # which is where entities are declared


def check_markup_size(path: Path, kind: str) -> None:
    if path.stat().st_size > MOST_MARKUP_BYTES:
        limit = f"{MOST_MARKUP_BYTES >> 20} MB"
        raise InputError(f"it is {kind} of over {limit}, which is the limit; save it as CSV or EDF")


def check_xml(file: IO[bytes]) -> None:
    parser, count, depth = _parser(), 0, 0

    def step(by: int) -> Callable[..., None]:
        def handle(*_: object) -> None:
            nonlocal count, depth
            count, depth = count + (by > 0), depth + by
            if count > MOST_ELEMENTS or depth > DEEPEST:
                raise InputError("it is XML with more elements, or deeper ones, than an ECG has")

        return handle

    parser.StartElementHandler, parser.EndElementHandler = step(1), step(-1)
    try:
        parser.ParseFile(file)
    except expat.ExpatError as error:
        where = f"at line {error.lineno}"
        raise InputError(f"it is HTML, or XML that is truncated or damaged {where}") from None


def _parser() -> expat.XMLParserType:
    """Return a parser that refuses entities. Expat follows no outside reference by default."""

    def refuse(*_: object) -> NoReturn:
        raise InputError("it is XML that declares entities, which are never expanded")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    return parser
