"""Fetching a database from PhysioNet, or from any copy with the same layout."""

import logging
import os
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.catalogue import DATABASES, Database
from beatforge.pipeline.data.receipts import CHECKSUMS, read_receipt, write_receipt
from beatforge.pipeline.data.sources import (
    PART,
    Folder,
    Source,
    bring,
    is_intact,
    open_source,
    read_checksums,
)
from beatforge.pipeline.progress import track

PHYSIONET = "https://physionet.org/files/"
PHYSIONET_S3 = "https://physionet-open.s3.amazonaws.com/"
SOURCE_VARIABLE = "BEATFORGE_SOURCE"
VERSION = "fetched.version"
FILES_AT_ONCE = 4

log = logging.getLogger(__name__)


def fetch(database_name: str, records: tuple[str, ...], data: Path, source: str = "") -> None:
    """Bring the files of `records` into `data`, skipping those that are there and intact."""
    database, folder = DATABASES[database_name], data / database_name
    given = source or os.environ.get(SOURCE_VARIABLE)
    roots = [absolute_source(given)] if given else [PHYSIONET, PHYSIONET_S3]
    bases = [f"{root.rstrip('/')}/{database.name}/{database.version}/" for root in roots]

    # The sources close first, so that after an error or Ctrl-C no thread goes on waiting.
    with ThreadPoolExecutor(FILES_AT_ONCE) as pool, ExitStack() as stack:
        sources: list[Source] = [stack.enter_context(closing(open_source(b))) for b in bases]
        stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        wanted = _select(database, records, _known_hashes(sources[0], database, folder))
        if not wanted or _to_fetch(wanted, folder):
            listed = _listed(sources, database)
            if unlisted := _unlisted(database, records, listed):
                path = f"{bases[0]}{unlisted[0]}"
                raise InputError(f"{path} is not in {CHECKSUMS}; check data.splits")
            wanted = _select(database, records, listed)
            names = _to_fetch(wanted, folder)
            jobs = [pool.submit(bring, sources, name, wanted[name], folder) for name in names]
            for job in track(as_completed(jobs), "file", len(jobs)):
                job.result()

    for name in wanted | read_receipt(folder):
        (folder / f"{name}{PART}").unlink(missing_ok=True)
    write_receipt(folder, wanted)
    write_atomically(folder / VERSION, database.version)
    log.info("%d files of %s verified", len(wanted), database.name)


def absolute_source(source: str) -> str:
    """A web address as it is, and anything else as the absolute path of a folder."""
    address = urlparse(source)
    if address.scheme in ("http", "https"):
        return source
    path = url2pathname(address.path) if address.scheme == "file" else source
    return str(Path(path).expanduser().absolute())


def _known_hashes(source: Source, database: Database, folder: Path) -> dict[str, str]:
    """What is known without a network. A folder is asked too, as the simulator rewrites it."""
    noted = folder / VERSION  # a folder without one holds the catalogue's version
    is_current = not noted.exists() or noted.read_text() == database.version
    known = read_receipt(folder) if is_current else {}
    if known and isinstance(source, Folder):
        with suppress(InputError):
            known |= read_checksums([source])
    return known


def _listed(sources: list[Source], database: Database) -> dict[str, str]:
    try:
        return database.archives | read_checksums(sources)
    except InputError:
        if not database.archives:
            raise
        return database.archives


def _unlisted(database: Database, records: tuple[str, ...], listed: dict[str, str]) -> list[str]:
    groups = set(records) - set(map(database.group_of, listed)) if database.members else set()
    files = [name for name in database.files(records) if name not in listed]
    return files + [f" (group {name})" for name in sorted(groups)]


def _select(database: Database, records: tuple[str, ...], listed: dict[str, str]) -> dict[str, str]:
    """The hashes of the files of `records`, or nothing if a required one is not listed."""
    if _unlisted(database, records, listed):
        return {}
    names = database.files(records) + database.optional_files(records)
    names += database.members_of(records, listed)
    return {name: listed[name] for name in sorted(names) if name in listed}


def _to_fetch(wanted: dict[str, str], folder: Path) -> list[str]:
    return [name for name, sha256 in wanted.items() if not is_intact(folder / name, sha256)]
