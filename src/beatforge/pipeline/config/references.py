"""Checking that what one entry of params.yaml says of another holds."""

from typing import TYPE_CHECKING

from beatforge.errors import suggest
from beatforge.pipeline.config.models import NeuralModel
from beatforge.runners.labels import AAMI_CLASSES

if TYPE_CHECKING:
    from beatforge.pipeline.config.params import Params


def check_references(params: "Params") -> None:
    _names_exist(params)
    _roles_fit(params)
    _teachers_fit(params)
    _budgets_fit(params)
    _records_exist(params)


def _names_exist(params: "Params") -> None:
    wanted = {f"studies.{name}.model": study.model for name, study in params.studies.items()}
    wanted |= {f"release.{role}": model for role, model in params.release.roles.items()}
    wanted |= {f"models.{n}.detector": m.detector for n, m in params.models.items() if m.detector}
    for key, model in wanted.items():
        if model not in params.models:
            raise ValueError(f"{key}: no model {model!r}; {suggest(model, params.models)}")
        if key.endswith(".detector") and params.models[model].role != "detector":
            raise ValueError(f"{key}: {model} is not a detector")
    for name in params.with_role("detector"):
        if params.models[name].detector not in (None, name):
            raise ValueError(f"models.{name}.detector: a detector names itself here")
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


def _roles_fit(params: "Params") -> None:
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
        if role == "classifier" and getattr(params.models[name], "classes", None) != AAMI_CLASSES:
            raise ValueError(f"{section}.classifier: {name} does not give the AAMI classes")
        if params.models[name].role != role:
            raise ValueError(f"{section}.{role}: {name} is not a {role} model")
    for role, name in roles.items():
        if lacking := [each for each in params.models[name].built_on if each not in roles]:
            raise ValueError(f"release.{role}: it runs behind a {lacking[0]}; name one too")


def _teachers_fit(params: "Params") -> None:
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


def _budgets_fit(params: "Params") -> None:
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


def _records_exist(params: "Params") -> None:
    known = {f"{db}/{name}" for db, each in params.data.databases.items() for name in each.all}
    for name, model in params.models.items():
        for key, records in model.named_records.items():
            if unknown := sorted(records - known):
                raise ValueError(f"models.{name}.{key}: {unknown[0]} is not in data.splits")
        usable = [*model.public, *params.data.own_for(model.role)]
        for database in model.databases:
            if database not in usable:
                problem = f"it cannot learn from {database!r}; {suggest(database, usable)}"
                raise ValueError(f"models.{name}.databases: {problem}")
            for split in params.job(name).learning_splits:
                if not params.job(name).records(database, split):
                    section = "own" if database in params.data.own else "splits"
                    raise ValueError(f"models.{name}: data.{section}.{database}.{split} is empty")
