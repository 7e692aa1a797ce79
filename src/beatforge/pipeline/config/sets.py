"""The sets that the data rules prepare, each described by all the settings that decide it.

A set's folder is named after those, so models with equal settings share it.
"""

from collections.abc import Iterable, Sequence
from itertools import product
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

from beatforge.pipeline.config.catalogue import NOISE_RECORDS, WITH_BEATS
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.fields import NoiseKind, Section, fingerprint
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import (
    Balancing,
    ByBeat,
    ClassifierModel,
    NeuralModel,
    NonBeats,
)


class Prepared(Section):
    rule: ClassVar[str]
    parent: ClassVar[str]  # under data/. The hyphen keeps it apart from the user's databases
    title: str

    def folder(self, data: Path) -> Path:
        return data / self.parent / f"{self.title}-{fingerprint(self)[:8]}"

    @property
    def needs(self) -> Sequence["Prepared"]:
        return ()

    @property
    def reads(self) -> Sequence[Lists]:
        """The records that it is made from."""
        return ()


class NoiseCut(Prepared):
    """One split's minutes of nstdb's noise records."""

    rule: ClassVar[str] = "add_noise"
    parent: ClassVar[str] = "noisy-sets"
    minutes: tuple[float, float]

    @classmethod
    def of(cls, data: Data, split: str) -> Self:
        return cls(title=f"noise_{split}", minutes=getattr(data.noise_minutes, split))

    @property
    def reads(self) -> Sequence[Lists]:
        return [{"nstdb": NOISE_RECORDS}]


class NoisySet(Prepared):
    """Records plus each kind of noise at each level.

    `mixing` is `stress` for the minutes that the noise is from, `whole` for all of a record, and
    `waves` for leads with wave marks: all of them, or only `lead`.
    """

    rule: ClassVar[str] = "add_noise"
    parent: ClassVar[str] = "noisy-sets"
    noise: NoiseCut
    records: Lists
    mixing: Literal["stress", "whole", "waves"]
    lead: str | None = None
    kinds: tuple[NoiseKind, ...] = ("em",)
    snr_db: tuple[float, ...]

    @classmethod
    def of(cls, data: Data, split: str, mixing: str, records: Lists, **settings: Any) -> Self:
        """With the noise of this `split`."""
        named: dict[str, Any] = {"title": f"{mixing}_{split}", "mixing": mixing}
        return cls(noise=NoiseCut.of(data, split), records=records, **named, **settings)

    @property
    def levels(self) -> list[tuple[str, float]]:
        return list(product(self.kinds, self.snr_db))

    @property
    def needs(self) -> Sequence[Prepared]:
        return [self.noise]

    @property
    def reads(self) -> Sequence[Lists]:
        return [self.records]


class BeatTable(Prepared):
    """The labelled beats that a classifier learns from, by split."""

    rule: ClassVar[str] = "segment_beats"
    parent: ClassVar[str] = "beat-tables"
    records: dict[str, Lists]  # by split; under `all` if the split is by beat
    classes: dict[str, str]
    by_beat: ByBeat | None
    seed: int  # of a split by beat
    non_beats: NonBeats | None
    noisy: dict[str, NoisySet]  # by split; clean records give too few non-beats to learn from

    @classmethod
    def of(cls, job: Job) -> Self:
        model = job.model
        assert isinstance(model, ClassifierModel)
        records = {split: job.lists(split, *WITH_BEATS) for split in job.learning_splits}
        non_beats = model.non_beats
        noisy = {
            split: NoisySet.of(job.data, split, "stress", lists, snr_db=(non_beats.snr_db,))
            for split, lists in records.items()
            if non_beats
        }
        return cls(
            title="_".join(job.lists("all", *WITH_BEATS)),
            records=records,
            classes=model.classes,
            by_beat=model.by_beat,
            seed=job.seed if model.by_beat else 0,
            non_beats=non_beats,
            noisy=noisy,
        )

    @property
    def needs(self) -> Sequence[Prepared]:
        return list(self.noisy.values())

    @property
    def reads(self) -> Sequence[Lists]:
        return list(self.records.values())


class IntervalTable(Prepared):
    """The beats of a database with no signals, which WFDB's files are slow to give."""

    rule: ClassVar[str] = "segment_beats"
    parent: ClassVar[str] = "beat-tables"
    records: tuple[str, ...]  # of both splits, so that the folds of a study share it

    @classmethod
    def of(cls, job: Job) -> dict[str, Self]:
        """By database, which is also its title."""
        train, validation = (job.lists(each, "intervals") for each in ("train", "validation"))
        return {n: cls(title=n, records=tuple(sorted(train[n] + validation[n]))) for n in train}

    @property
    def reads(self) -> Sequence[Lists]:
        return [{self.title: self.records}]


class BalancedBeats(Prepared):
    rule: ClassVar[str] = "balance_classes"
    parent: ClassVar[str] = "balanced-beats"
    table: BeatTable
    balancing: Balancing
    seed: int

    @classmethod
    def of(cls, job: Job) -> Self:
        assert isinstance(job.model, ClassifierModel)
        table, balancing = BeatTable.of(job), job.model.balancing
        title = f"{table.title}_{balancing.method}"
        return cls(title=title, table=table, balancing=balancing, seed=job.seed)

    @property
    def needs(self) -> Sequence[Prepared]:
        return [self.table]


def training_sets(job: Job) -> list[Prepared]:
    sets: list[Prepared] = []
    if isinstance(job.model, NeuralModel) and job.model.noise:
        sets += [NoiseCut.of(job.data, split) for split in ("train", "validation")]
    if isinstance(job.model, ClassifierModel):
        sets.append(BalancedBeats.of(job))
    return [*sets, *IntervalTable.of(job).values()]


def with_needs(sets: Iterable[Prepared]) -> list[Prepared]:
    """Each set once, after those that it is made from."""
    every = [one for each in sets for one in (*with_needs(each.needs), each)]
    return list({each.folder(Path()): each for each in every}.values())
