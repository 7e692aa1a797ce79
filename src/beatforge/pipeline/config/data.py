"""The `data` section of params.yaml."""

import re
from collections import Counter
from itertools import combinations
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from beatforge.pipeline.config.catalogue import DATABASES
from beatforge.pipeline.config.fields import Minute, Name, Records, Section, optional

PublicDatabase = Literal[tuple(DATABASES)]  # type: ignore[valid-type]
TAKEN = ("mitdb", "svdb", "nstdb", "qtdb", "ludb", "stress")  # by the names of test sets
Lists = dict[str, tuple[str, ...]]  # by database: the names of splits, or of records


class Splits(Section):
    train: Records = ()
    validation: Records = ()
    test: Records = ()
    test_paced: Records = ()

    @property
    def all(self) -> tuple[str, ...]:
        return self.train + self.validation + self.test + self.test_paced

    def patient_of(self, record: str) -> str:
        return record

    def only(self, splits: tuple[str, ...]) -> Self:
        dropped = () if "all" in splits else set(Splits.model_fields) - set(splits)
        return self.model_copy(update=dict.fromkeys(dropped, ()))

    @model_validator(mode="after")
    def _disjoint(self) -> Self:
        if repeated := [name for name, count in Counter(self.all).items() if count > 1]:
            raise ValueError(f"record {repeated[0]} is listed twice; keep it in one split")
        return self


class OwnData(Splits):
    """A folder of the user's annotated WFDB records."""

    folder: str
    annotator: Name = "atr"
    waves: Name | None = None
    leads: tuple[str | int, ...] = ()
    patients: dict[str | int, Records] = Field({})

    @property
    def annotators(self) -> dict[str, str]:
        return self.model_dump(include={"annotator", "waves"}, exclude_none=True)

    def path(self, record: str, suffix: str = "") -> Path:
        return Path(self.folder).expanduser() / (f"{record}.{suffix}" if suffix else record)

    @property
    def files(self) -> list[Path]:
        return [f for name in self.all for f in sorted(self.path(name).parent.glob(f"{name}.*"))]

    def patient_of(self, record: str) -> str:
        return next((own[0] for own in self.patients.values() if record in own), record)

    def only(self, splits: tuple[str, ...]) -> Self:
        kept = super().only(splits)
        patients = {name: own for name, own in self.patients.items() if set(own) & set(kept.all)}
        return kept.model_copy(update={"patients": patients})

    def split_of(self, record: str) -> str:
        return next(split for split in Splits.model_fields if record in getattr(self, split))

    @model_validator(mode="after")
    def _by_patient(self) -> Self:
        if not self.all or self.test_paced:
            raise ValueError("list its records under train, validation and test")
        listed = Counter(record for records in self.patients.values() for record in records)
        for record, count in listed.items():
            if count > 1 or record not in self.all:
                raise ValueError(f"patients: {record} must be in one patient and in one split")
        for patient, records in self.patients.items():
            if len(splits := sorted(set(map(self.split_of, records)))) > 1:
                raise ValueError(f"patient {patient} is in {' and '.join(splits)}; keep to one")
        return self


class Labels(Section):
    """A project's tables of labels, with paths relative to the project."""

    tables: Annotated[tuple[str, ...], Field(min_length=1)]
    splits: str = "splits.csv"
    fs: PositiveFloat | None = None


# Among the databases, their recordings have this name. Its "records" are groups of patients.
LABELLED = "labelled"
LABELLED_GROUPS = Splits(train=tuple("12345"), validation=("validation",), test=("test",))


class NoiseMinutes(Section):
    train: tuple[Minute, Minute]
    validation: tuple[Minute, Minute]
    test: tuple[Minute, Minute]

    @model_validator(mode="after")
    def _disjoint(self) -> Self:
        for name, (start, end) in self:
            if end - start < 0.25:
                raise ValueError(f"{name} must last a quarter of a minute or more")
        for (first, a), (second, b) in combinations(self, 2):
            if max(a[0], b[0]) < min(a[1], b[1]):
                raise ValueError(f"{first} and {second} overlap")
        return self


class Data(Section):
    simulated_minutes: Annotated[float, Field(ge=1, le=30)] | None = None
    noise_minutes: NoiseMinutes
    splits: dict[PublicDatabase, Splits]  # type: ignore[valid-type]
    own: dict[Name, OwnData] = optional({})
    labels: Labels | None = optional(None)
    labelled: Splits = optional(LABELLED_GROUPS)  # which a fold or a step cuts down

    @property
    def simulated(self) -> bool:
        return self.simulated_minutes is not None

    @property
    def databases(self) -> dict[str, Splits]:
        public = {str(name): each for name, each in self.splits.items()}
        return public | self.own | ({LABELLED: self.labelled} if self.labels else {})

    @property
    def lists(self) -> Lists:
        return {name: each.all for name, each in self.databases.items() if each.all}

    def own_for(self, role: str) -> list[str]:
        """The user's folders whose marks suit a model of this role."""
        needs_waves = {"detector": False, "classifier": False, "delineator": True}
        suited = role in needs_waves
        return [n for n, own in self.own.items() if suited and (own.waves or not needs_waves[role])]

    def with_splits(self, changed: dict[str, Splits]) -> "Data":
        """A copy with other lists for some databases."""
        splits, own = (
            {n: changed.get(n, each[n]) for n in each} for each in (self.splits, self.own)
        )
        labelled = changed.get(LABELLED, self.labelled) if self.labels else self.labelled
        return self.model_copy(update={"splits": splits, "own": own, "labelled": labelled})

    def patient_of(self, record: str) -> str:
        return next((n.patient_of(record) for n in self.own.values() if record in n.all), record)

    def records(self, database: str, split: str) -> tuple[str, ...]:
        return getattr(self.databases.get(database, Splits()), split)

    def only(self, wanted: Lists) -> "Data":
        """A copy with only the `wanted` splits, so that a step depends on no others."""
        kept = {n: each.only(wanted.get(n, ())) for n, each in self.databases.items()}
        splits = {name: kept[name] for name in self.splits if kept[name].all}
        own = {name: kept[name] for name in self.own if kept[name].all}
        return self.with_splits(kept).model_copy(update={"splits": splits, "own": own})

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for name in self.own:
            if name in DATABASES.keys() & self.splits.keys() or name.lower().startswith(TAKEN):
                raise ValueError(f"own.{name} starts like a public test set; choose another name")
        if self.labels and (self.own or "nstdb" not in self.splits):
            raise ValueError("labels need splits.nstdb, for its noise, and cannot stand beside own")
        for database in () if self.labels else ("mitdb", "nstdb"):
            if not self.records(database, "test"):
                raise ValueError(f"splits.{database}.test needs at least one record")
        for name in self.records("nstdb", "all"):
            if not re.fullmatch(r"\d+e(\d\d|_\d)", name):
                raise ValueError(f"splits.nstdb: {name} is not a stress record, such as 118e06")
        for name in (name for name in self.splits if DATABASES[name].groups):
            groups = list(map(str, range(DATABASES[name].groups)))
            if wrong := [each for each in self.records(name, "all") if each not in groups]:
                raise ValueError(f"splits.{name}: {wrong[0]} is not a group from 0 to {groups[-1]}")
        if max(end for _, (_, end) in self.noise_minutes) > (self.simulated_minutes or 30):
            raise ValueError("noise_minutes reach beyond simulated_minutes")
        return self
