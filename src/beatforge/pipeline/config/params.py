"""params.yaml as a whole."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    SerializeAsAny,
    ValidationInfo,
    model_validator,
)

from beatforge.errors import suggest
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.fields import (
    Name,
    Section,
    Seed,
    optional,
)
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import Model
from beatforge.pipeline.config.studies import Study
from beatforge.runners.labels import AAMI_CLASSES

FORMAT = 1


def _of_its_recipe(entry: Any, info: ValidationInfo) -> Any:
    """Whoever loads the file passes each recipe's class of settings as the context."""
    classes = info.context or {}
    if not isinstance(entry, dict):
        raise ValueError("a model is a mapping of settings")
    if (recipe := str(entry.get("recipe", ""))) not in classes:
        raise ValueError(f"no recipe {recipe!r}; {suggest(recipe, classes)}")
    return classes[recipe].model_validate(entry)


AnyModel = Annotated[SerializeAsAny[Model], BeforeValidator(_of_its_recipe)]


class Cluster(Section):
    gpus: Literal[0, 1] = 0


class Release(Section):
    detector: Name
    classifier: Name | None = None
    delineator: Name | None = None
    timing: Name | None = optional(None)
    rhythm: Name | None = optional(None)
    strip: Name | None = optional(None)
    ventricular: Name | None = optional(None)

    @property
    def roles(self) -> dict[str, str]:
        return self.model_dump(exclude_none=True)


class Params(Section):
    format: Literal[1] = 1
    seed: Seed
    data: Data
    models: dict[Name, AnyModel]
    studies: dict[Name, Study] = Field({})
    evaluation: Evaluation
    release: Release
    cluster: Cluster = Cluster()
    accelerator: Literal["auto", "cpu", "cuda", "mps"] = optional("auto")

    def job(self, name: str) -> Job:
        return Job(name, self.seed, self.data, self.models[name])

    def studied_job(self, study: str) -> Job:
        return self.job(self.studies[study].model).changed({"tuned_by": None})

    def trial_variants(self, study: str) -> list[Job]:
        """A job for each choice, or each end of a range, in a study's space."""
        job, settings = self.studied_job(study), self.studies[study]
        return [job.changed(settings.fixed | each) for each in settings.choices]

    def tuned_variants(self, name: str) -> list[Job]:
        """The same for a model that takes a study's winner."""
        study = self.models[name].tuned_by
        return (
            [self.job(name).changed(each) for each in self.studies[study].choices] if study else []
        )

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
    def _roles_fit(self) -> Self:
        roles = self.release.roles
        wanted = {("release", role): name for role, name in roles.items()}
        for name, model in self.models.items():
            wanted |= {(f"models.{name}", role): each for role, each in model.built_on.items()}
        for (section, role), name in wanted.items():
            if name not in self.models:
                raise ValueError(
                    f"{section}.{role}: no model {name!r}; {suggest(name, self.models)}"
                )
            if role == "classifier" and getattr(self.models[name], "classes", None) != AAMI_CLASSES:
                raise ValueError(f"{section}.classifier: {name} does not give the AAMI classes")
            if self.models[name].role != role:
                raise ValueError(f"{section}.{role}: {name} is not a {role} model")
        for role, name in roles.items():
            if lacking := [each for each in self.models[name].built_on if each not in roles]:
                raise ValueError(f"release.{role}: it runs behind a {lacking[0]}; name one too")
        return self

    @model_validator(mode="after")
    def _records_exist(self) -> Self:
        known = {f"{db}/{name}" for db, each in self.data.databases.items() for name in each.all}
        for name, model in self.models.items():
            for key, records in model.named_records.items():
                if unknown := sorted(records - known):
                    raise ValueError(f"models.{name}.{key}: {unknown[0]} is not in data.splits")
            usable = [*model.public, *self.data.own_for(model.role)]
            for database in model.databases:
                if database not in usable:
                    problem = f"it cannot learn from {database!r}; {suggest(database, usable)}"
                    raise ValueError(f"models.{name}.databases: {problem}")
                for split in self.job(name).learning_splits:
                    if not self.job(name).records(database, split):
                        section = "own" if database in self.data.own else "splits"
                        raise ValueError(
                            f"models.{name}: data.{section}.{database}.{split} is empty"
                        )
        return self
