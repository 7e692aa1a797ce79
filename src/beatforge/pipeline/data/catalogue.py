"""The PhysioNet databases that the pipeline uses."""

from dataclasses import dataclass

LICENCE = "Open Data Commons Attribution License v1.0"
PHYSIONET_CREDIT = "PhysioNet (Goldberger et al. 2000)"
NOISE_RECORDS = ("bw", "em", "ma")
TWELVE_LEADS = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")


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


DATABASES = {
    database.name: database
    for database in (
        Database("mitdb", "1.0.0", "MIT-BIH Arrhythmia Database (Moody and Mark 2001)"),
        Database("svdb", "1.0.0", "MIT-BIH Supraventricular Arrhythmia Database (Greenwald 1990)"),
        Database(
            "nstdb",
            "1.0.0",
            "MIT-BIH Noise Stress Test Database (Moody, Muldrow and Mark 1984)",
            noise_records=NOISE_RECORDS,
        ),
        Database(
            "qtdb",
            "1.0.0",
            "QT Database (Laguna et al. 1997)",
            annotators=("q1c", "pu0"),
            optional_annotators=("atr",),
        ),
        Database(
            "ludb",
            "1.0.1",
            "Lobachevsky University Electrocardiography Database (Kalyakulina et al. 2020)",
            annotators=TWELVE_LEADS,
            beat_annotator="ii",
            subfolder="data/",
        ),
    )
}


def layout_of(name: str) -> Database:
    """A public database, or the layout that the user's own records are imported into."""
    return DATABASES.get(name, Database(name, "", ""))


def stress_snr_db(record: str) -> float:
    """The SNR in the name of an official stress record: 118e06 has 6 dB, and 118e_6 has -6."""
    return float(record.partition("e")[2].replace("_", "-"))
