"""The typed model of params.yaml, where each setting is explained."""

import re
from collections import Counter
from itertools import combinations
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator as After
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from beatforge.errors import suggest

FORMAT = 1


def _record_names(value: Any) -> Any:
    names = str(value).split() if isinstance(value, str | int) else value
    return [str(name) for name in names] if isinstance(names, list | tuple) else names


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("the lower end comes first")
    return pair


Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$")]
Records = Annotated[tuple[Name, ...], BeforeValidator(_record_names)]
Count = Annotated[int, Field(gt=0, strict=True)]
Share = Annotated[float, Field(ge=0, le=1)]
Fraction = Annotated[float, Field(gt=0, lt=1)]
Percent = Annotated[float, Field(ge=0, le=100)]
Decibels = Annotated[float, Field(ge=-30, le=60)]
Minute = Annotated[float, Field(ge=0, le=30)]
NoiseKind = Literal["em", "ma", "bw", "mains"]
DatabaseName = Literal["mitdb", "svdb", "ludb", "qtdb", "nstdb"]
DetectionDatabases = Annotated[
    dict[Literal["mitdb", "svdb", "ludb"], PositiveFloat], Field(min_length=1)
]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, dict) and cls.model_config["extra"] == "forbid":
            for key in values:
                if key not in cls.model_fields:
                    raise ValueError(f"unknown key {key!r}; {suggest(str(key), cls.model_fields)}")
        return values


class Splits(Section):
    train: Records = ()
    validation: Records = ()
    test: Records = ()
    test_paced: Records = ()

    @property
    def all(self) -> tuple[str, ...]:
        return self.train + self.validation + self.test + self.test_paced

    @model_validator(mode="after")
    def _disjoint(self) -> Self:
        if repeated := [name for name, count in Counter(self.all).items() if count > 1]:
            raise ValueError(f"record {repeated[0]} is listed twice; keep it in one split")
        return self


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
    splits: dict[DatabaseName, Splits]

    @property
    def simulated(self) -> bool:
        return self.simulated_minutes is not None

    def records(self, database: DatabaseName, split: str) -> tuple[str, ...]:
        return getattr(self.splits.get(database, Splits()), split)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for database in ("mitdb", "nstdb"):
            if not self.records(database, "test"):
                raise ValueError(f"splits.{database}.test needs at least one record")
        for name in self.records("nstdb", "all"):
            if not re.fullmatch(r"\d+e(\d\d|_\d)", name):
                raise ValueError(f"splits.nstdb: {name} is not a stress record, such as 118e06")
        if max(end for _, (_, end) in self.noise_minutes) > (self.simulated_minutes or 30):
            raise ValueError("noise_minutes reach beyond simulated_minutes")
        return self


class Network(Section):
    """A module of `networks` and its arguments, which the network itself checks."""

    model_config = ConfigDict(extra="allow")
    name: Name


class Training(Section):
    epochs: Count
    examples_per_epoch: Count
    validation_examples: Count
    batch_size: Count
    learning_rate: Annotated[float, Field(gt=0, le=1)]
    optimizer: Literal["adamw", "muon"] = "adamw"
    weight_decay: Share
    patience: Count
    threads: Count = 1
    loader_workers: Annotated[int, Field(ge=0, strict=True)] = 0

    @property
    def steps_per_epoch(self) -> int:
        return -(-self.examples_per_epoch // self.batch_size)


class Noise(Section):
    share: Share
    kinds: Annotated[dict[NoiseKind, PositiveFloat], Field(min_length=1)]
    snr_db: Annotated[tuple[Decibels, Decibels], After(_ascending)]


class Gates(Section):
    max_int8_loss: Percent = 0
    min_f1: Percent


class Model(Section):
    role: ClassVar[str] = "detector"
    recipe: str
    databases: DetectionDatabases
    exclude: tuple[str, ...] = ()
    gates: Gates

    @property
    def cores(self) -> int:
        return 1


class NeuralModel(Model):
    network: Network
    training: Training
    noise: Noise

    @property
    def cores(self) -> int:
        return self.training.threads + self.training.loader_workers


class HeatmapModel(NeuralModel):
    recipe: Literal["heatmap"]
    threshold: Fraction


class DenoisingModel(NeuralModel):
    recipe: Literal["denoising"]
    reconstruction_weight: NonNegativeFloat
    threshold: Fraction
    paper_snr_db: Decibels


class QvatModel(Model):
    recipe: Literal["qvat"]
    k_grid: Annotated[tuple[Fraction, ...], Field(min_length=1)]
    search_back: bool
    paper_records: Annotated[Records, Field(min_length=1)]
    paper_minutes: Annotated[float, Field(gt=0.1, le=30)]


AnyModel = Annotated[HeatmapModel | DenoisingModel | QvatModel, Field(discriminator="recipe")]


class Study(Section):
    model: Name
    space: Annotated[dict[str, Annotated[list[Any], Field(min_length=1)]], Field(min_length=1)]
    fixed: dict[str, Any] = {}


class DetectionEvaluation(Section):
    start_s: NonNegativeFloat
    nstdb_start_s: NonNegativeFloat
    noise_kinds: Annotated[tuple[NoiseKind, ...], Field(min_length=1)]
    snr_db: Annotated[tuple[Decibels, ...], Field(min_length=1)]
    outside_prefix: str


class Evaluation(Section):
    detection: DetectionEvaluation


class Release(Section):
    detector: Name


class Job(Section):
    """One model's slice of the settings: all that its steps may depend on."""

    name: str
    seed: int
    data: Data
    model: AnyModel

    @property
    def databases(self) -> list[str]:
        """The model's own databases, and the one that its noise comes from."""
        return [*self.model.databases, "nstdb"]

    def records(self, database: DatabaseName, split: str) -> list[str]:
        names = self.data.records(database, split)
        return [name for name in names if f"{database}/{name}" not in self.model.exclude]

    def changed(self, settings: dict[str, Any]) -> "Job":
        """A copy with other values for dotted keys of the model, such as `training.epochs`."""
        values = self.model_dump()
        for key, value in settings.items():
            *parents, leaf = key.split(".")
            section = values["model"]
            for parent in parents:
                section = section.get(parent)
                if not isinstance(section, dict):
                    raise ValueError(f"{key!r} is not a setting of the model {self.name!r}")
            section[leaf] = value
        return Job.model_validate(values)


class Params(Section):
    format: Literal[1] = 1
    seed: Annotated[int, Field(ge=0, lt=2**32, strict=True)]
    data: Data
    models: dict[Name, AnyModel]
    studies: dict[Name, Study] = {}
    evaluation: Evaluation
    release: Release

    def job(self, name: str) -> Job:
        return Job(name=name, seed=self.seed, data=self.data, model=self.models[name])

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        wanted = {f"studies.{name}.model": study.model for name, study in self.studies.items()}
        wanted |= {f"release.{role}": model for role, model in self.release}
        for key, model in wanted.items():
            if model not in self.models:
                raise ValueError(f"{key}: no model {model!r}; {suggest(model, self.models)}")
        for name, study in self.studies.items():
            if not isinstance(self.models[study.model], NeuralModel):
                raise ValueError(f"studies.{name}.model: {study.model} has no network to train")
        return self

    @model_validator(mode="after")
    def _records_exist(self) -> Self:
        known = {f"{db}/{name}" for db, splits in self.data.splits.items() for name in splits.all}
        for name, model in self.models.items():
            named = {"exclude": set(model.exclude)}
            if isinstance(model, QvatModel):
                named["paper_records"] = {f"mitdb/{record}" for record in model.paper_records}
            for key, records in named.items():
                if unknown := sorted(records - known):
                    raise ValueError(f"models.{name}.{key}: {unknown[0]} is not in data.splits")
            for database in model.databases:
                for split in ("train", "validation"):
                    if not self.job(name).records(database, split):
                        raise ValueError(f"models.{name}: data.splits.{database}.{split} is empty")
        return self
