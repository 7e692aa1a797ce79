"""Which files of a folder are recordings."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from beatforge.errors import InputError
from beatforge.io import kinds, outputs, overview

TEXTS = (".csv", ".tsv", ".txt", ".dat", ".log", ".xml", ".json")
PACKED = (".zip", ".gz", ".bz2", ".xz")
SUFFIXES = {*kinds.SUFFIXES, *TEXTS, *PACKED, ".hea", ".ecg", ".atc", ".parquet", ".wav"}
NOTES = re.compile(r"readme|licen[cs]e|(sha\d+|md5)sums|notes\.|participants\.|dataset_desc", re.I)


def recordings_in(paths: list[Path]) -> tuple[list[Path], list[Path]]:
    """Return the recordings among `paths` and in their folders, and the files that are skipped."""
    found, skipped = list[Path](), list[Path]()
    for path in paths:
        if kinds.record_path(path) or not path.is_dir():
            found.append(path)
            continue
        before = len(found)
        for files in _folders_under(path):
            parts = {part for file in files for part in _parts_of(file)}
            for file in (file for file in files if file not in parts):
                (found if _is_recording(file) else skipped).append(file)
        if len(found) == before:
            raise InputError(f"{path} holds no recording; name a file to have it tried anyway")
    return found, skipped


def _folders_under(top: Path) -> Iterator[list[Path]]:
    """Yield the sorted files of each folder under `top`, linked ones too, but not hidden."""

    def refuse(error: OSError) -> None:
        raise error

    seen = set[Path]()  # a link may lead back
    for folder, inner, names in os.walk(top, onerror=refuse, followlinks=True):
        if (real := Path(folder).resolve()) in seen:
            inner.clear()
            continue
        seen.add(real)
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        yield [Path(folder, name) for name in sorted(names) if not name.startswith(".")]


def _parts_of(file: Path) -> set[Path]:
    """Return the files that belong to `file`, and so are no recordings of their own."""
    if (stem := file.name.removesuffix(outputs.SUMMARY)) != file.name:
        return {file.with_name(f"{stem}{suffix}") for suffix in outputs.SUFFIXES}
    is_output = file.name.endswith(outputs.LABELS) or overview.is_overview(file)
    return {file} if is_output else kinds.companions(file)


def _is_recording(file: Path) -> bool:
    if NOTES.match(file.name) or (file.exists() and not file.is_file()):
        return False
    return file.suffix.lower() in SUFFIXES or bool(kinds.by_signature(kinds.start_of(file)))
