"""Taking verified files from the first source that has them."""

import hashlib
import logging
import shutil
import tempfile
from pathlib import Path

from beatforge.errors import InputError
from beatforge.pipeline.data.download import DownloadError, Server
from beatforge.pipeline.data.receipts import CHECKSUMS, parse_checksums

PART = ".part"
WEB_COPIES = 3  # of a file that keeps arriving with the wrong hash

log = logging.getLogger(__name__)


class Folder:
    """A source on a disk."""

    def __init__(self, base: str) -> None:
        self.base = base

    def copy(self, name: str, part: Path) -> None:
        shutil.copyfile(self.base + name, part)

    def close(self) -> None:
        pass


Source = Server | Folder


def open_source(base: str) -> Source:
    return Server(base) if base.lower().startswith(("http://", "https://")) else Folder(base)


def is_intact(path: Path, sha256: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == sha256.lower()


def read_checksums(sources: list[Source]) -> dict[str, str]:
    faults = []
    for source in sources:
        # Not kept for another run: no hash would tell if it were resumed wrongly.
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, CHECKSUMS)
            try:
                source.copy(CHECKSUMS, path)
            except (DownloadError, OSError) as error:
                faults.append(str(error))
                continue
            if listed := parse_checksums(path.read_text(errors="replace")):
                return listed
            faults.append(f"{source.base}{CHECKSUMS} lists no checksums")
    raise _failure(CHECKSUMS, faults)


def bring(sources: list[Source], name: str, sha256: str, folder: Path) -> None:
    """Copy a file from the first source that has it intact. Until then its name ends in .part."""
    part, faults = folder / f"{name}{PART}", []
    for source in sources:
        try:
            part.parent.mkdir(parents=True, exist_ok=True)
            if not is_intact(part, sha256):  # a run may be killed just before the renaming
                _copy_intact(source, name, sha256, part)
            part.replace(folder / name)
            return
        except (DownloadError, OSError) as error:
            faults.append(str(error))
    raise _failure(name, faults)


def _copy_intact(source: Source, name: str, sha256: str, part: Path) -> None:
    fault = f"{source.base}{name} does not match its SHA-256"
    for attempt in range(WEB_COPIES if isinstance(source, Server) else 1):
        if attempt:
            log.warning("%s; trying again from its start", fault)
        source.copy(name, part)
        if is_intact(part, sha256):
            return
        part.unlink()
    raise DownloadError(f"{fault}, and was not kept")


def _failure(name: str, faults: list[str]) -> InputError:
    remedy = "run again to go on from here, or give another --source"
    return InputError(f"could not fetch {name}: {'; '.join(faults)}; {remedy}")
