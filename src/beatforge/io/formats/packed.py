"""One file inside gzip, bzip2, xz or zip."""

import bz2
import gzip
import lzma
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

from beatforge.errors import InputError
from beatforge.io.bounds import check_growth
from beatforge.io.kinds import kind_of
from beatforge.io.leads import Lead, Recording
from beatforge.io.recording import read_by_kind

OPENERS: dict[bytes, Any] = {b"\x1f": gzip.open, b"B": bz2.open, b"\xfd": lzma.open}  # first bytes
BLOCK = 1 << 20


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    with tempfile.TemporaryDirectory() as folder:
        with (
            path.open("rb") as packed,
            _inside(packed, path) as (member, suffix),
            (plain := Path(folder, f"unpacked{suffix}")).open("wb") as file,
        ):
            while block := member.read(BLOCK):
                check_growth(file.tell() + len(block), packed.tell())
                file.write(block)
        if kind_of(plain) == "packed":
            raise InputError("it is packed twice over; unpack it first")
        if suffix == ".tsv" and (sidecar := path.with_suffix("").with_suffix(".json")).is_file():
            shutil.copyfile(sidecar, plain.with_suffix(".json"))
        return read_by_kind(plain, lead, fs)


@contextmanager
def _inside(packed: IO[bytes], path: Path) -> Iterator[tuple[IO[bytes], str]]:
    """Yield the packed file, opened, and its suffix."""
    opener = OPENERS.get(packed.read(1))
    packed.seek(0)
    if opener:
        with opener(packed) as member:
            yield member, Path(path.stem).suffix
        return
    with ZipFile(packed) as archive:
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise InputError("it is an office document; save its table as .xlsx or CSV")
        if len(names) != 1:
            raise InputError(f"it is a zip archive of {len(names):,} files; unpack it first")
        with archive.open(names[0]) as member:
            yield member, Path(names[0]).suffix
