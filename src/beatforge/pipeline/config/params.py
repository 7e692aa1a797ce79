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
from beatforge.pipeline.config.budgets import SmallRelease
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.fields import (
    Name,
    Section,
    Seed,
    optional,
)
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import Model, NeuralModel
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
    releases: dict[Name, SmallRelease] = optional({})
    cluster: Cluster = Cluster()
    accelerator: Literal["auto", "cpu", "cuda", "mps"] = optional("auto")

    def job(self, name: str) -> Job:
        model = self.models[name]
        return Job(name, (self.seed + model.repeat) % 2**32, self.data, model)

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
        return [n for n, model in self.models.items() if model.role == role and not model.repeat]

    @property
    def released(self) -> list[str]:
        """The models of the main release."""
        small = {name for each in self.releases.values() for name in each.roles.values()}
        apart = small | {name for name, model in self.models.items() if model.repeat}
        apart -= set(self.release.roles.values())
        return [n for n, model in self.models.items() if model.by_patient and n not in apart]

    def studies_under(self, release: str) -> list[str]:
        """In the order in which they take their shares of its budget."""
        return [name for name, study in self.studies.items() if study.release == release]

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
        for name, small in self.releases.items():
            wanted |= {(f"releases.{name}", role): each for role, each in small.roles.items()}
        for name, model in self.models.items():
            under = model.built_on | model.scored_behind
            wanted |= {(f"models.{name}", role): each for role, each in under.items()}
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
    def _teachers_fit(self) -> Self:
        for name, model in self.models.items():
            chain = [name]
            while teachers := self.models[chain[-1]].teachers:
                key, teacher = f"models.{chain[-1]}.teacher.model", teachers[0]
                peers = [n for n, each in self.models.items() if each.recipe == model.recipe]
                if teacher not in peers:
                    problem = f"no model {teacher!r} of its recipe"
                    raise ValueError(f"{key}: {problem}; {suggest(teacher, peers)}")
                if teacher in chain:
                    raise ValueError(f"{key}: {teacher} would be its own teacher")
                chain.append(teacher)
        return self

    @model_validator(mode="after")
    def _budgets_fit(self) -> Self:
        for name, study in self.studies.items():
            if not study.release:
                continue
            key, small = f"studies.{name}.release", self.releases.get(study.release)
            if not small:
                remedy = suggest(study.release, self.releases)
                raise ValueError(f"{key}: releases has no {study.release!r}; {remedy}")
            if not small.budget.limits:
                raise ValueError(f"{key}: releases.{study.release} has no budget")
            if study.model not in small.roles.values() or self.models[study.model].tuned_by != name:
                raise ValueError(f"{key}: {study.model} must be in it, and have tuned_by: {name}")
            for each in small.roles.values():
                model = self.models[each]
                if model.tuned_by and self.studies[model.tuned_by].release != study.release:
                    raise ValueError(
                        f"{key}: {model.tuned_by}, which tunes {each}, must name it too"
                    )
                if not isinstance(model, NeuralModel):
                    raise ValueError(f"{key}: {each} has no network to price")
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
