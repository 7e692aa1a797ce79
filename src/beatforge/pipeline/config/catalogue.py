"""The PhysioNet databases that the pipeline uses."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter

LICENCE = "Open Data Commons Attribution License v1.0"
PHYSIONET_CREDIT = "PhysioNet (Goldberger et al. 2000)"

# Signals with marks; marks alone; handheld strips with a verdict each; twelve leads with their
# diagnoses; or the minutes before an alarm, and whether it was true.
Kind = Literal["records", "intervals", "strips", "diagnosed", "alarms"]
WITH_BEATS: tuple[Kind, ...] = ("records", "diagnosed")  # whose signals come with typed beats


@dataclass(frozen=True)
class Database:
    name: str
    version: str
    credit: str
    licence: str = LICENCE
    kind: Kind = "records"
    annotators: tuple[str, ...] = ("atr",)
    optional_annotators: tuple[str, ...] = ()  # only some records have these
    beat_annotator: str = "atr"
    rhythm_annotator: str = ""  # if it is not the one of the beats
    first_rhythm: str = ""  # until a mark says otherwise
    subfolder: str = ""
    noise_records: tuple[str, ...] = ()
    # If it has many short recordings, its "records" are groups: their numbers modulo this.
    groups: int = 0
    members: str = ""  # matches the files of those recordings, and captures the number
    highest_number: float = float("inf")  # of those that are used
    tables: tuple[str, ...] = ()  # that label all of them
    # Files that hold all its records, with their SHA-256 for a source that lists none.
    archives: dict[str, str] = field(default_factory=dict)

    def files(self, records: tuple[str, ...]) -> list[str]:
        """The paths that `records` need, relative to the database's folder on PhysioNet."""
        if self.groups:
            return [*self.archives, *self.tables]
        parts = ("hea",) if self.kind == "intervals" else ("hea", "dat")
        signals = self._paths(records + self.noise_records, parts)
        return signals + self._paths(records, self.annotators)

    def path_of(self, record: str) -> Path:
        """Within data/. A member of an archive is there once that is unpacked."""
        folders = [Path(name).stem for name in self.archives]
        return Path(self.name, self.subfolder, *folders[:1], record)

    def optional_files(self, records: tuple[str, ...]) -> list[str]:
        return self._paths(records, self.optional_annotators)

    def group_of(self, file: str) -> str | None:
        """The group of one of its `members`, and None for any other file."""
        found = re.fullmatch(self.members, file)
        if found and int(found[1]) <= self.highest_number:
            return str(int(found[1]) % self.groups)
        return None

    def members_of(self, groups: tuple[str, ...], listed: Iterable[str]) -> list[str]:
        return [file for file in listed if self.group_of(file) in groups]

    def _paths(self, records: tuple[str, ...], extensions: tuple[str, ...]) -> list[str]:
        return [f"{self.subfolder}{record}.{end}" for record in records for end in extensions]


def _read(path: Path) -> dict[str, Database]:
    entries, parse = tomllib.loads(path.read_text()), TypeAdapter(Database).validate_python
    return {name: parse({"name": name, **entry}) for name, entry in entries.items()}


CATALOGUE = Path(__file__).with_name("databases.toml")
DATABASES = _read(CATALOGUE)
NOISE_RECORDS = DATABASES["nstdb"].noise_records
TWELVE_LEADS = DATABASES["ludb"].annotators


def layout_of(name: str, own: bool = False) -> Database:
    """A public database, or the layout that the user's own records are imported into.

    Their folder may have the name of a database that params.yaml does not use.
    """
    return DATABASES[name] if name in DATABASES and not own else Database(name, "", "")


def stress_snr_db(record: str) -> float:
    """The SNR in the name of an official stress record: 118e06 has 6 dB, and 118e_6 has -6."""
    return float(record.partition("e")[2].replace("_", "-"))
