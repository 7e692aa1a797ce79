"""Lists of SHA-256 sums: a source's, of all it has, and ours, of the files in use."""

from collections.abc import Mapping
from pathlib import Path

from beatforge.io.atomic import write_atomically

CHECKSUMS = "SHA256SUMS.txt"  # PhysioNet's list of every file
RECEIPT = "fetched.sha256"  # our list of the files in use, which says nothing of their source


def parse_checksums(text: str) -> dict[str, str]:
    """The hash of each name in the output of `sha256sum`. Other lines are skipped."""
    rows = (line.split(maxsplit=1) for line in text.splitlines())
    return {row[1].lstrip("*"): row[0] for row in rows if len(row) == 2 and len(row[0]) == 64}


def read_receipt(folder: Path) -> dict[str, str]:
    """The hash of each file in use, or nothing if `folder` has no receipt."""
    path = folder / RECEIPT
    return parse_checksums(path.read_text(errors="replace")) if path.exists() else {}


def write_receipt(folder: Path, hashes: Mapping[str, str]) -> None:
    """Sorted by name, so that the same files always give the same bytes."""
    lines = (f"{hashes[name]}  {name}\n" for name in sorted(hashes))
    write_atomically(folder / RECEIPT, "".join(lines))


def lacks_files(folder: Path) -> bool:
    """Whether `folder` has a receipt, but not the files that it should list."""
    if not (folder / RECEIPT).exists():
        return False
    names = read_receipt(folder)
    return not names or not all((folder / name).exists() for name in names)
