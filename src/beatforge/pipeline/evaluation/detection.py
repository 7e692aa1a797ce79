"""Scoring any detector on any records. Ours, the published ones and the peers all come here."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.analysis.detection import Detector, find_beats
from beatforge.analysis.qvat import Qvat
from beatforge.analysis.signals import as_signal
from beatforge.pipeline.config import Data, DetectionEvaluation, QvatModel
from beatforge.pipeline.data.catalogue import DATABASES, stress_snr_db
from beatforge.pipeline.data.noise import NoiseBank
from beatforge.pipeline.data.records import Record, load_record
from beatforge.pipeline.evaluation.matching import compare
from beatforge.pipeline.evaluation.tables import rates

Finder = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to sorted sample indices


@dataclass(frozen=True)
class Tally:
    tp: int
    fp: int
    fn: int
    errors: np.ndarray  # found minus reference, in samples, on normal beats
    fs: float

    @property
    def scores(self) -> dict[str, float]:
        counts = {"tp": self.tp, "fp": self.fp, "fn": self.fn}
        return counts | rates(**counts) | self._timing()

    def _timing(self) -> dict[str, float]:
        if not len(self.errors):
            return {}
        errors_ms = self.errors * 1000 / self.fs
        timing = {
            "median_abs_error_samples": np.median(np.abs(self.errors)),
            "mean_error_ms": errors_ms.mean(),
            "sd_error_ms": errors_ms.std(),
        }
        return {name: round(float(value), 2) for name, value in timing.items()}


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


def as_finder(detector: Detector) -> Finder:
    """`detector` as `beatforge.detect` would run it."""
    return lambda signal, fs: find_beats(detector, as_signal(signal, fs))


def tally(find: Finder, record: Record, start_s: float = 0) -> Tally:
    return count(record, find(record.signal, record.fs), start_s)


def count(record: Record, found: np.ndarray, start_s: float = 0) -> Tally:
    compared = compare(record, found, start_s)
    wanted, got = compared.pairs.T
    errors = (found[got] - record.beats[wanted])[record.labels[wanted] == "N"]
    return Tally(len(wanted), len(compared.extra), len(compared.missed), errors, record.fs)


def pool(tallies: Iterable[Tally]) -> Tally:
    """Sum the counts. Timing errors are in samples of the first record's rate."""
    each = list(tallies)
    fs = each[0].fs
    tp, fp, fn = np.sum([(one.tp, one.fp, one.fn) for one in each], axis=0).tolist()
    return Tally(tp, fp, fn, np.concatenate([one.errors * (fs / one.fs) for one in each]), fs)


def pooled_scores(find: Finder, records: Iterable[Record], start_s: float = 0) -> dict[str, float]:
    return pool(tally(find, record, start_s) for record in records).scores


def score_each_k(model: QvatModel, records: list[Record]) -> pd.DataFrame:
    """QVAT's scores at each `k` of the grid."""
    scores = {
        k: pooled_scores(as_finder(Qvat(k, model.search_back)), records) for k in model.k_grid
    }
    return pd.DataFrame(
        {"k": k, **{f"train/{name}": row[name] for name in ("se", "ppv", "f1")}}
        for k, row in scores.items()
    )


def best_k(curves: pd.DataFrame) -> float:
    """Among equals, the middle one, which is furthest from getting worse."""
    best = curves["k"][curves["train/f1"] == curves["train/f1"].max()]
    return float(best.quantile(0.5, interpolation="higher"))


def held_out_conditions(
    folder: Path, data: Data, settings: DetectionEvaluation
) -> Iterator[tuple[Condition, Iterable[Record]]]:
    """Every set that detectors are scored on. Records are loaded and mixed as they are needed."""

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

    bank = NoiseBank(folder, data, "test", mitdb[0].fs)
    for kind in settings.noise_kinds:
        for snr_db in settings.snr_db:
            yield Condition("stress", kind, snr_db), (bank.stress(r, snr_db, kind) for r in mitdb)

    official = data.records("nstdb", "test")
    for snr_db in sorted(set(map(stress_snr_db, official)), reverse=True):
        names = [name for name in official if stress_snr_db(name) == snr_db]
        yield Condition("nstdb", "em", snr_db, settings.nstdb_start_s), load("nstdb", names)
