"""The PhysioNet databases that the pipeline uses."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

LICENCE = "Open Data Commons Attribution License v1.0"
PHYSIONET_CREDIT = "PhysioNet (Goldberger et al. 2000)"


@dataclass(frozen=True)
class Database:
    name: str
    version: str
    credit: str
    annotators: tuple[str, ...] = ("atr",)
    optional_annotators: tuple[str, ...] = ()  # only some records have these
    beat_annotator: str = "atr"
    subfolder: str = ""
    noise_records: tuple[str, ...] = ()

    def files(self, records: tuple[str, ...]) -> list[str]:
        """The paths that `records` need, relative to the database's folder on PhysioNet."""
        signals = self._paths(records + self.noise_records, ("hea", "dat"))
        return signals + self._paths(records, self.annotators)

    def optional_files(self, records: tuple[str, ...]) -> list[str]:
        return self._paths(records, self.optional_annotators)

    def _paths(self, records: tuple[str, ...], extensions: tuple[str, ...]) -> list[str]:
        return [f"{self.subfolder}{record}.{end}" for record in records for end in extensions]


def _read(path: Path) -> dict[str, Database]:
    entries = tomllib.loads(path.read_text())
    return {
        name: TypeAdapter(Database).validate_python({"name": name, **entries[name]})
        for name in entries
    }


CATALOGUE = Path(__file__).with_name("databases.toml")
DATABASES = _read(CATALOGUE)
NOISE_RECORDS = DATABASES["nstdb"].noise_records
TWELVE_LEADS = DATABASES["ludb"].annotators


def layout_of(name: str) -> Database:
    """A public database, or the layout that the user's own records are imported into."""
    return DATABASES.get(name, Database(name, "", ""))


def stress_snr_db(record: str) -> float:
    """The SNR in the name of an official stress record: 118e06 has 6 dB, and 118e_6 has -6."""
    return float(record.partition("e")[2].replace("_", "-"))
