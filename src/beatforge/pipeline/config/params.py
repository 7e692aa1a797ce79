"""params.yaml as a whole, and one model's slice of it."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, model_validator

from beatforge.errors import suggest
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.config.fields import (
    Decibels,
    Name,
    NoiseKind,
    Records,
    Section,
    Seed,
)
from beatforge.pipeline.config.models import (
    AnyModel,
    CyclesModel,
    QvatModel,
    SequenceModel,
)
from beatforge.pipeline.config.studies import Study

FORMAT = 1


class DetectionEvaluation(Section):
    start_s: NonNegativeFloat
    nstdb_start_s: NonNegativeFloat
    noise_kinds: Annotated[tuple[NoiseKind, ...], Field(min_length=1)]
    snr_db: Annotated[tuple[Decibels, ...], Field(min_length=1)]
    outside_prefix: str


class ClassificationEvaluation(Section):
    strips_s: tuple[Annotated[float, Field(ge=3)], ...] = ()
    also_without: Records = ()


class FirmwareEvaluation(Section):
    emulated_s: Annotated[float, Field(ge=5, le=1800)] = 120


class Evaluation(Section):
    detection: DetectionEvaluation
    classification: ClassificationEvaluation = ClassificationEvaluation()
    firmware: FirmwareEvaluation = FirmwareEvaluation()


class Cluster(Section):
    gpus: Literal[0, 1] = 0


class Release(Section):
    detector: Name
    classifier: Name | None = None
    delineator: Name | None = None

    @property
    def roles(self) -> dict[str, str]:
        return self.model_dump(exclude_none=True)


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

    def records(self, database: str, split: str) -> list[str]:
        names = self.data.records(database, split)
        if isinstance(self.model, CyclesModel):
            names = tuple(name for name in names if name in self.model.records)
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

    def folds(self, count: int) -> list["Job"]:
        """Copies that each validate on other develop records, and train on the rest."""
        jobs = []
        for fold in range(count):
            values = self.model_dump()
            for database in self.model.databases:
                develop = sorted(
                    self.records(database, "train") + self.records(database, "validation")
                )
                patient_of = self.data.databases[database].patient_of
                patients = list(dict.fromkeys(map(patient_of, develop)))
                if len(patients) < count:
                    raise ValueError(f"folds: {database} has only {len(patients)} develop patients")
                held = [name for name in develop if patient_of(name) in patients[fold::count]]
                rest = [name for name in develop if name not in held]
                section = "own" if database in self.data.own else "splits"
                values["data"][section][database] |= {"train": rest, "validation": held}
            jobs.append(Job.model_validate(values))
        return jobs


class Params(Section):
    format: Literal[1] = 1
    seed: Seed
    data: Data
    models: dict[Name, AnyModel]
    studies: dict[Name, Study] = Field({})
    evaluation: Evaluation
    release: Release
    cluster: Cluster = Cluster()

    def job(self, name: str) -> Job:
        model = self.models[name]
        own = {key: each for key, each in self.data.own.items() if key in model.databases}
        data = self.data.model_copy(update={"own": own})
        return Job(name=name, seed=self.seed, data=data, model=model)

    def studied_job(self, study: str) -> Job:
        return self.job(self.studies[study].model).changed({"tuned_by": None})

    def with_role(self, role: str) -> list[str]:
        return [name for name, model in self.models.items() if model.role == role]

    @property
    def released(self) -> list[str]:
        return [name for name, model in self.models.items() if model.by_patient]

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        wanted = {f"studies.{name}.model": study.model for name, study in self.studies.items()}
        wanted |= {f"release.{role}": model for role, model in self.release.roles.items()}
        wanted |= {f"models.{n}.detector": m.detector for n, m in self.models.items() if m.detector}
        for key, model in wanted.items():
            if model not in self.models:
                raise ValueError(f"{key}: no model {model!r}; {suggest(model, self.models)}")
            if key.endswith(".detector") and self.models[model].role != "detector":
                raise ValueError(f"{key}: {model} is not a detector")
        for name in self.with_role("detector"):
            if self.models[name].detector not in (None, name):
                raise ValueError(f"models.{name}.detector: a detector names itself here")
        classifier = self.release.classifier
        if classifier and not isinstance(self.models[classifier], SequenceModel):
            raise ValueError(f"release.classifier: {classifier} does not give the AAMI classes")
        delineator = self.release.delineator
        if delineator and self.models[delineator].role != "delineator":
            raise ValueError(f"release.delineator: {delineator} cannot mark a whole recording")
        for name, study in self.studies.items():
            if not self.models[study.model].by_patient:
                raise ValueError(f"studies.{name}.model: {study.model} would tune on test records")
        for name, each in self.models.items():
            if each.tuned_by and each.tuned_by not in self.studies:
                remedy = suggest(each.tuned_by, self.studies)
                raise ValueError(f"models.{name}.tuned_by: no study {each.tuned_by!r}; {remedy}")
        return self

    @model_validator(mode="after")
    def _records_exist(self) -> Self:
        known = {f"{db}/{name}" for db, each in self.data.databases.items() for name in each.all}
        for name, model in self.models.items():
            named = {"exclude": set(model.exclude)}
            if isinstance(model, QvatModel):
                named["paper_records"] = {f"mitdb/{record}" for record in model.paper_records}
            if isinstance(model, CyclesModel):
                named["records"] = {f"qtdb/{record}" for record in model.records}
            for key, records in named.items():
                if unknown := sorted(records - known):
                    raise ValueError(f"models.{name}.{key}: {unknown[0]} is not in data.splits")
            usable = [*model.public, *self.data.own_for(model.role)]
            for database in model.databases:
                if database not in usable:
                    problem = f"it cannot learn from {database!r}; {suggest(database, usable)}"
                    raise ValueError(f"models.{name}.databases: {problem}")
                for split in ("train", "validation") if model.by_patient else ("all",):
                    if not self.job(name).records(database, split):
                        section = "own" if database in self.data.own else "splits"
                        raise ValueError(
                            f"models.{name}: data.{section}.{database}.{split} is empty"
                        )
        return self
