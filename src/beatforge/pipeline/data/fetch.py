"""Fetching a database from PhysioNet, or from any copy with the same layout."""

import logging
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

import pooch
from tqdm import tqdm

from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.data.catalogue import DATABASES

PHYSIONET = "https://physionet.org/files/"
SOURCE_VARIABLE = "BEATFORGE_SOURCE"
CHECKSUMS = "SHA256SUMS.txt"  # PhysioNet's list of every file
RECEIPT = "fetched.sha256"  # our list of the files in use, which says nothing of their source
RETRIES = 3
TIMEOUT_S = 60

log = logging.getLogger(__name__)


def fetch(database_name: str, records: tuple[str, ...], data: Path, source: str = "") -> None:
    """Bring the files of `records` into `data`, skipping those that are there and intact."""
    database, folder = DATABASES[database_name], data / database_name
    source = absolute_source(source or os.environ.get(SOURCE_VARIABLE) or PHYSIONET)
    base = f"{source.rstrip('/')}/{database.name}/{database.version}/"
    listed = _checksums(base)
    if unlisted := [name for name in database.files(records) if name not in listed]:
        raise InputError(f"{base}{unlisted[0]} is not in {CHECKSUMS}; check data.splits")
    optional = [name for name in database.optional_files(records) if name in listed]
    wanted = {name: listed[name] for name in sorted(database.files(records) + optional)}

    for leftover in folder.rglob("tmp????????"):  # of a download that was killed
        leftover.unlink()
    for name in tqdm(wanted, desc=database.name, unit="file"):
        _download(base, name, wanted[name], folder)
    write_atomically(folder / RECEIPT, "".join(f"{wanted[name]}  {name}\n" for name in wanted))
    log.info("%d files of %s verified", len(wanted), database.name)


def absolute_source(source: str) -> str:
    """A web address as it is, and anything else as the absolute path of a folder."""
    address = urlparse(source)
    if address.scheme in ("http", "https"):
        return source
    path = url2pathname(address.path) if address.scheme == "file" else source
    return str(Path(path).expanduser().absolute())


def expect_receipt(folder: Path) -> None:
    """Leave an empty receipt if there is none, to say that `folder` is yet to be filled."""
    if not (folder / RECEIPT).exists():
        write_atomically(folder / RECEIPT, "")


def lacks_files(folder: Path) -> bool:
    """Whether `folder` has a receipt, but not the files that it should list."""
    if not (folder / RECEIPT).exists():
        return False
    names = _parse((folder / RECEIPT).read_text())
    return not names or not all((folder / name).exists() for name in names)


def _checksums(base: str) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        listed = _parse(_download(base, CHECKSUMS, None, Path(folder)).read_text(errors="replace"))
    if not listed:
        raise InputError(f"{base}{CHECKSUMS} lists no checksums; check the source")
    return listed


def _parse(checksums: str) -> dict[str, str]:
    rows = (line.split(maxsplit=1) for line in checksums.splitlines())
    return {row[1].lstrip("*"): row[0] for row in rows if len(row) == 2 and len(row[0]) == 64}


def _download(base: str, name: str, sha256: str | None, folder: Path) -> Path:
    """pooch writes to a temporary file, and moves that into place once its hash is right."""
    pooch.get_logger().setLevel(logging.WARNING)
    remote = base.startswith(("http://", "https://"))
    store = pooch.Pooch(folder, base, {name: sha256}, retry_if_failed=RETRIES if remote else 0)
    downloader: Callable[..., Any] = pooch.HTTPDownloader(timeout=TIMEOUT_S) if remote else _copy
    try:
        return Path(store.fetch(name, downloader=downloader))
    except OSError as error:
        raise InputError(f"could not fetch {base}{name}: {error}") from None
    except ValueError:
        raise InputError(f"{base}{name} does not match its SHA-256, and was not kept") from None


def _copy(path: str, destination: str, _: pooch.Pooch) -> None:
    shutil.copyfile(path, destination)
