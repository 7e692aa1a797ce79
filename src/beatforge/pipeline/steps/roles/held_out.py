"""The sets of test records that beats are scored on."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from beatforge.pipeline.config.catalogue import DATABASES, stress_snr_db
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.config.evaluation import DetectionEvaluation
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import Record, load_record
from beatforge.pipeline.steps.roles.condition import Condition
from beatforge.pipeline.steps.roles.stress import stress_test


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
