"""The sets of test records that several tasks are scored on, clean and in noise."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from beatforge.pipeline.config.catalogue import DATABASES, stress_snr_db
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import DetectionEvaluation
from beatforge.pipeline.config.sets import NoisySet
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import Record, load_record, load_records


@dataclass(frozen=True)
class Condition:
    """Records that are pooled into one score."""

    group: str
    noise: str = ""
    snr_db: float | None = None
    start_s: float = 0

    @property
    def name(self) -> str:
        return f"{self.group}_{self.noise}_{self.snr_db:g}dB" if self.noise else self.group

    @property
    def labels(self) -> dict[str, str | float | None]:
        return {"set": self.group, "noise": self.noise, "snr_db": self.snr_db}

    def is_inspected(self, data: Data) -> bool:
        """Whether its errors go on the page."""
        return self.group in ("mitdb", "svdb", *data.own)


def stress_test(data: Data, settings: DetectionEvaluation) -> NoisySet:
    records = {"mitdb": data.records("mitdb", "test")}
    return NoisySet.of(data, "test", "stress", records, **settings.levels)


def beat_test_lists(data: Data) -> Lists:
    """The lists of every set of records with beat marks, but for nstdb's."""
    lists: Lists = dict.fromkeys(("svdb", "ludb", *data.own), ("test",))
    return lists | {"mitdb": ("test", "test_paced"), "qtdb": ("all",)}


def held_out_conditions(
    folder: Path, data: Data, settings: DetectionEvaluation
) -> Iterator[tuple[Condition, Iterable[Record]]]:
    """Every set that `data` has the lists of. Records are loaded as they are needed."""

    def load(database: str, names: Iterable[str]) -> Iterator[Record]:
        return (load_record(folder, database, name) for name in names)

    clean = partial(Condition, start_s=settings.start_s)
    mitdb = list(load("mitdb", data.records("mitdb", "test")))
    yield clean("mitdb"), mitdb
    yield clean("mitdb_paced"), load("mitdb", data.records("mitdb", "test_paced"))
    yield clean("svdb"), load("svdb", data.records("svdb", "test"))
    ludb = load("ludb", data.records("ludb", "test"))
    yield Condition("ludb"), (lead for record in ludb for lead in record.each_lead())

    for name in data.own:
        yield clean(name), load(name, data.records(name, "test"))

    marks = folder / "qtdb" / DATABASES["qtdb"].subfolder
    outside = [name for name in data.records("qtdb", "all") if (marks / f"{name}.atr").exists()]
    outside = sorted(name for name in outside if name.startswith(settings.outside_prefix))
    yield clean("qtdb_outside"), load("qtdb", outside)

    stress = stress_test(data, settings)
    for level in stress.levels:
        yield Condition("stress", *level), noisy_records(folder, stress, mitdb, level)

    official = data.records("nstdb", "test")
    for snr_db in sorted(set(map(stress_snr_db, official)), reverse=True):
        names = [name for name in official if stress_snr_db(name) == snr_db]
        yield Condition("nstdb", "em", snr_db, settings.nstdb_start_s), load("nstdb", names)


def held_out_records(folder: Path, data: Data, database: str, split: str = "test") -> list[Record]:
    """The records of one test list; none if it is empty."""
    names = data.records(database, split)
    return load_records(folder, {database: names}) if names else []
