"""params.yaml as a whole, and the checks of what one entry says of another."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, ValidationInfo, model_validator

from beatforge.errors import suggest
from beatforge.pipeline.config.budgets import SmallRelease
from beatforge.pipeline.config.data import LABELLED, Data
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.fields import Name, Section, Seed, optional
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import Model, NeuralModel
from beatforge.pipeline.config.studies import Study
from beatforge.runners.labels import AAMI_CLASSES

FORMAT = 1


def _of_its_recipe(entry: Any, info: ValidationInfo) -> Any:
    """Validate a model with its recipe's class of settings, which the context holds."""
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
    detector: Name | None = None
    classifier: Name | None = None
    delineator: Name | None = None
    timing: Name | None = optional(None)
    rhythm: Name | None = optional(None)
    strip: Name | None = optional(None)
    ventricular: Name | None = optional(None)
    predictor: Name | None = optional(None)

    @property
    def roles(self) -> dict[str, str]:
        return self.model_dump(exclude_none=True)


class Params(Section):
    format: Literal[1] = 1
    seed: Seed
    data: Data
    models: dict[Name, AnyModel]
    studies: dict[Name, Study] = Field({})
    evaluation: Evaluation = Evaluation()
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
        """A job for each choice of the study that tunes the model, without its `fixed` settings."""
        job, study = self.job(name), self.models[name].tuned_by
        return [job.changed(each) for each in self.studies[study].choices] if study else []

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
        """The studies under a release's budget, in the order in which they take their shares."""
        return [name for name, study in self.studies.items() if study.release == release]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for check in (
            _names_exist,
            _releases_run,
            _roles_fit,
            _teachers_fit,
            _budgets_fit,
            _records_exist,
        ):
            check(self)
        return self


def _names_exist(params: Params) -> None:
    wanted = {f"studies.{name}.model": study.model for name, study in params.studies.items()}
    wanted |= {f"release.{role}": model for role, model in params.release.roles.items()}
    wanted |= {
        f"models.{n}.detector": m.own_detector for n, m in params.models.items() if m.own_detector
    }
    for key, model in wanted.items():
        if model not in params.models:
            raise ValueError(f"{key}: no model {model!r}; {suggest(model, params.models)}")
        if key.endswith(".detector") and params.models[model].role != "detector":
            raise ValueError(f"{key}: {model} is not a detector")
    for name in params.with_role("detector"):
        if params.models[name].detector not in (None, name):
            raise ValueError(f"models.{name}.detector: a detector names itself, or nothing")
    delineator = params.release.delineator
    if delineator and params.models[delineator].role != "delineator":
        raise ValueError(f"release.delineator: {delineator} cannot mark a whole recording")
    for name, study in params.studies.items():
        if not params.models[study.model].by_patient:
            raise ValueError(f"studies.{name}.model: {study.model} would tune on test records")
    for name, each in params.models.items():
        if each.tuned_by and each.tuned_by not in params.studies:
            remedy = suggest(each.tuned_by, params.studies)
            raise ValueError(f"models.{name}.tuned_by: no study {each.tuned_by!r}; {remedy}")


def _releases_run(params: Params) -> None:
    """A project's release has one model of its own, and takes what else that needs as shipped."""
    small = {f"releases.{name}": each for name, each in params.releases.items()}
    for key, each in ({"release": params.release} | small).items():
        if params.data.labels and len(each.roles) != 1:
            raise ValueError(f"{key}: name one model, as predictor, classifier or detector")
        needed = ("detector", "classifier") if key in small else ("detector",)
        if not params.data.labels and (lacking := [n for n in needed if n not in each.roles]):
            raise ValueError(f"{key}.{lacking[0]}: name one")


def _roles_fit(params: Params) -> None:
    roles = params.release.roles
    wanted = {("release", role): name for role, name in roles.items()}
    for name, small in params.releases.items():
        wanted |= {(f"releases.{name}", role): each for role, each in small.roles.items()}
    for name, model in params.models.items():
        under = model.built_on | model.scored_behind
        wanted |= {(f"models.{name}", role): each for role, each in under.items()}
    for (section, role), name in wanted.items():
        if name not in params.models:
            raise ValueError(f"{section}.{role}: no model {name!r}; {suggest(name, params.models)}")
        is_aami = getattr(params.models[name], "classes", None) == AAMI_CLASSES
        if role == "classifier" and not (is_aami or params.data.labels):
            raise ValueError(f"{section}.classifier: {name} does not give the AAMI classes")
        if params.models[name].role != role:
            raise ValueError(f"{section}.{role}: {name} is not a {role} model")
    for role, name in roles.items():
        if lacking := [each for each in params.models[name].built_on if each not in roles]:
            raise ValueError(f"release.{role}: it runs behind a {lacking[0]}; name one too")


def _teachers_fit(params: Params) -> None:
    for name, model in params.models.items():
        chain = [name]
        while teachers := params.models[chain[-1]].teachers:
            key, teacher = f"models.{chain[-1]}.teacher.model", teachers[0]
            peers = [n for n, each in params.models.items() if each.recipe == model.recipe]
            if teacher not in peers:
                problem = f"no model {teacher!r} of its recipe"
                raise ValueError(f"{key}: {problem}; {suggest(teacher, peers)}")
            if teacher in chain:
                raise ValueError(f"{key}: {teacher} would be its own teacher")
            chain.append(teacher)


def _budgets_fit(params: Params) -> None:
    for name, study in params.studies.items():
        if not study.release:
            continue
        key, small = f"studies.{name}.release", params.releases.get(study.release)
        if not small:
            remedy = suggest(study.release, params.releases)
            raise ValueError(f"{key}: releases has no {study.release!r}; {remedy}")
        if not small.budget.limits:
            raise ValueError(f"{key}: releases.{study.release} has no budget")
        if study.model not in small.roles.values() or params.models[study.model].tuned_by != name:
            raise ValueError(f"{key}: {study.model} must be in it, and have tuned_by: {name}")
        for each in small.roles.values():
            model = params.models[each]
            if model.tuned_by and params.studies[model.tuned_by].release != study.release:
                raise ValueError(f"{key}: {model.tuned_by}, which tunes {each}, must name it too")
            if not isinstance(model, NeuralModel):
                raise ValueError(f"{key}: {each} has no network to price")


def _records_exist(params: Params) -> None:
    known = {f"{db}/{name}" for db, each in params.data.databases.items() for name in each.all}
    for name, model in params.models.items():
        for key, records in model.named_records.items():
            if unknown := sorted(records - known):
                raise ValueError(f"models.{name}.{key}: {unknown[0]} is not in data.splits")
        usable = [*model.public, *params.data.own_for(model.role)]
        usable = [LABELLED, *usable] if params.data.labels else usable
        for database in model.databases:
            if database not in usable:
                problem = f"it cannot learn from {database!r}; {suggest(database, usable)}"
                raise ValueError(f"models.{name}.databases: {problem}")
            for split in params.job(name).learning_splits:
                if not params.job(name).records(database, split):
                    section = "own" if database in params.data.own else "splits"
                    raise ValueError(f"models.{name}: data.{section}.{database}.{split} is empty")
