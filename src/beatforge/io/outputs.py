"""The four files of an analysis. They replace only their own earlier selves, and all or none."""

import hashlib
import json
import re
import tempfile
from collections import defaultdict
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from beatforge.errors import InputError
from beatforge.io.annotations import as_annotations
from beatforge.io.kinds import companions, record_path

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1  # of the four files together; the summary states it
TABLE, ANNOTATIONS, REPORT, SUMMARY = SUFFIXES = (".beats.csv", ".beat", ".html", ".summary.json")
LABELS = ".labels.csv"
DIGITS = 16  # of a checksum


class Outputs(NamedTuple):
    stem: Path
    origin: str  # the checksum of the input's content, and of which part is analysed

    def path(self, suffix: str) -> Path:
        return Path(f"{self.stem}{suffix}")

    @property
    def are_absent(self) -> bool:
        return not any(each.exists() or each.is_symlink() for each in map(self.path, SUFFIXES))

    @property
    def are_own(self) -> bool:
        """Whether those that exist came from this origin, and have not been edited since."""
        stated = self.stated()
        present = (each for each in SUFFIXES if each != SUMMARY and self.path(each).exists())
        return bool(stated) and all(stated.get(n) == _checksum([self.path(n)]) for n in present)

    def stated(self) -> dict[str, str]:
        """The checksums in the summary, if that is of this origin."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            checksums = json.loads(self.path(SUMMARY).read_bytes())["checksums"]
            return checksums if checksums["input"] == self.origin else {}
        return {}

    def write(self, beats: "pd.DataFrame", summary: dict[str, Any], report: str | None) -> None:
        contents = {
            TABLE: beats.round(4).to_csv(index=False).encode(),
            ANNOTATIONS: as_annotations(beats, summary),
            **({} if report is None else {REPORT: report.encode()}),
        }
        checksums = {n: hashlib.sha256(each).hexdigest()[:DIGITS] for n, each in contents.items()}
        facts = {"format": FORMAT, **summary, "checksums": {"input": self.origin, **checksums}}
        contents[SUMMARY] = json.dumps(facts, indent=2, allow_nan=False).encode() + b"\n"
        if not (self.are_absent or self.are_own):
            raise InputError(f"{self.stem}.* changed meanwhile, and is kept; run this again")
        self._replace_files(contents)

    def _replace_files(self, contents: dict[str, bytes]) -> None:
        """The old ones all go before a new one comes, and come back if anything fails.

        The summary is the last to go and the first to come, so it vouches for what a kill leaves.
        """
        self.stem.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=self.stem.parent) as folder:
            for suffix, content in contents.items():
                Path(folder, f"new{suffix}").write_bytes(content)
            moves = [(self.path(n), Path(folder, f"old{n}")) for n in SUFFIXES]
            moves = [(old, aside) for old, aside in moves if old.exists()]
            moves += [(Path(folder, f"new{n}"), self.path(n)) for n in reversed(contents)]
            with ExitStack() as undo:
                for source, target in moves:
                    undo.callback(source.replace(target).replace, source)
                undo.pop_all()


def outputs_of(files: list[Path], folder: Path, part: str = "") -> dict[Path, Outputs]:
    """For each distinct input, its earlier outputs, or else the first free stem with its name."""
    distinct = {(record_path(file) or file).resolve(): file for file in files}.values()
    origins = {file: _checksum(_files_of(file), part) for file in distinct}
    chosen, taken, earlier = dict[Path, Outputs](), set[str](), _stems_by_name(folder)
    for file in distinct:
        stems = (stem for stem in earlier[_name(file)] if stem.name.casefold() not in taken)
        if own := next((n for stem in stems if (n := Outputs(stem, origins[file])).are_own), None):
            chosen[file] = own
            taken.add(own.stem.name.casefold())  # some file systems ignore case
    names = {_name(file).casefold() for file in distinct}
    for file in (each for each in distinct if each not in chosen):
        for number in count(1):
            name = f"{_name(file)}-{number}" if number > 1 else _name(file)
            is_free = name.casefold() not in taken and (number == 1 or name.casefold() not in names)
            if is_free and (own := Outputs(folder / name, origins[file])).are_absent:
                chosen[file] = own
                taken.add(name.casefold())
                break
    return {file: chosen[file] for file in distinct}


def labels_of(file: Path, outputs: Outputs) -> Path:
    """The table of labels of an earlier review of this input, or else the one beside `outputs`."""
    stems = _stems_by_name(outputs.stem.parent)[_name(file)]
    earlier = (Outputs(stem, outputs.origin) for stem in stems)
    found = (each.path(LABELS) for each in earlier if each.path(LABELS).exists() and each.stated())
    return next(found, outputs.path(LABELS))


def _name(file: Path) -> str:
    return (record_path(file) or Path(file.stem)).name


def _files_of(file: Path) -> list[Path]:
    main = Path(f"{record}.hea") if (record := record_path(file)) else file
    return [main, *sorted(companions(main))]


def _stems_by_name(folder: Path) -> dict[str, list[Path]]:
    """The stems of the summaries in a folder, under each name that they may have been made for."""
    found = defaultdict[str, list[Path]](list)
    for stem in sorted(path.name.removesuffix(SUMMARY) for path in folder.glob(f"*{SUMMARY}")):
        for name in {stem, re.sub(r"-\d+$", "", stem)}:
            found[name].append(folder / stem)
    return found


def _checksum(files: list[Path], text: str = "") -> str:
    """Of one file alone, the start of its SHA-256. A file that cannot be read adds nothing."""
    digest = hashlib.sha256(text.encode())
    for path in (each for each in files if each.is_file()):
        with suppress(OSError), path.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()[:DIGITS]
