"""What each step of a model is given, and what else it reads."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import Model, NeuralModel
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.sets import BeatTable, Prepared, training_sets, with_needs
from beatforge.pipeline.steps.evaluate import evaluation_lists, evaluation_sets
from beatforge.pipeline.steps.search_trial import run_sets, runs_of
from beatforge.pipeline.systems import has_part, network_module, outside_files, part_name
from beatforge.pipeline.tasks import task_name, task_of
from beatforge.runners import runner_module

UNREAD_MINUTES = (20.0, 30.0)  # in place of the test noise, on which no learning may depend


@dataclass(frozen=True)
class Needs:
    job: Job  # with only the lists of records that the step reads
    sets: list[Prepared]
    reads: tuple[Lists, ...]
    modules: tuple[str, ...]
    built_on: tuple[str, ...]  # models
    files: tuple[Path, ...] = ()


def training_needs(params: Params, name: str) -> Needs:
    return _learning([params.job(name), *params.tuned_variants(name)], training_sets)


def export_needs(params: Params, name: str) -> Needs:
    def sets(job: Job) -> list[Prepared]:
        return [*training_sets(job), *task_of(job.model).validation_sets(job)]

    return _validating(_learning([params.job(name), *params.tuned_variants(name)], sets))


def trial_needs(params: Params, name: str) -> Needs:
    study, job = params.studies[name], params.studied_job(name)

    def sets(variant: Job) -> list[Prepared]:
        return [each for run in runs_of(variant, study) for each in run_sets(run, study)]

    needs = _learning([job.changed(study.fixed), *params.trial_variants(name)], sets)
    modules = (*needs.modules, runner_module(job.model.recipe))
    needs = replace(needs, job=replace(job, data=needs.job.data), modules=modules)
    return _validating(needs) if study.scores_records else needs


def evaluation_needs(params: Params, name: str) -> Needs:
    """A model is scored on the user's own records too, whether or not it learned from them."""
    job = params.job(name)
    recipe = job.model.recipe
    job = replace(job, data=job.data.only(evaluation_lists(job)))
    sets = evaluation_sets(job, params.evaluation)
    modules = [task_name(job.model).partition(":")[0], *maker_modules(sets)]
    modules += [part_name(recipe, each) for each in ("settings", "paper") if has_part(recipe, each)]
    under = list(job.model.built_on.values())
    for each in job.model.scored_behind.values():
        under += [each, *params.models[each].built_on.values()]
    return Needs(job, sets, (job.data.lists,), tuple(modules), tuple(under))


def pricing_needs(params: Params, name: str) -> Needs:
    """It builds the networks of a model, and reads no record."""
    job = params.job(name)
    variants = [job, *params.tuned_variants(name)]
    modules = [each for variant in variants for each in _parts(variant.model)]
    files = [path for each in variants for path in outside_files(each.model)]
    job = _reading(job.changed({"tuned_by": None}), {})
    return Needs(job, [], (), tuple(dict.fromkeys(modules)), (), tuple(dict.fromkeys(files)))


def maker_modules(sets: Iterable[Prepared]) -> tuple[str, ...]:
    """The code that makes `sets`."""
    every = with_needs(sets)
    finders = [each.non_beats for each in every if isinstance(each, BeatTable)]
    steps = [f"beatforge.pipeline.steps.{each.rule}" for each in every]
    return (*steps, *(each.module for each in finders if each))


def _learning(variants: list[Job], sets: Callable[[Job], list[Prepared]]) -> Needs:
    """The sets of the first variant are made beforehand. The step may have to become any other."""
    job = variants[0]
    splits = {name: each.learning_splits for each in variants for name in each.model.databases}
    job = _reading(job, splits)
    modules = [
        name for each in variants for name in (*_parts(each.model), *maker_modules(sets(each)))
    ]
    files = [path for each in variants for path in outside_files(each.model)]
    sources = (
        n for each in variants for n in (*each.model.built_on.values(), *each.model.teachers)
    )
    return Needs(
        job,
        sets(job),
        (job.data.lists,),
        tuple(dict.fromkeys(modules)),
        tuple(dict.fromkeys(sources)),
        tuple(dict.fromkeys(files)),
    )


def _reading(job: Job, splits: Lists) -> Job:
    minutes = job.data.noise_minutes.model_copy(update={"test": UNREAD_MINUTES})
    return replace(job, data=job.data.only(splits).model_copy(update={"noise_minutes": minutes}))


def _validating(needs: Needs) -> Needs:
    model = needs.job.model
    modules = (
        runner_module(model.recipe),
        task_name(model).partition(":")[0],
    )
    return replace(needs, modules=(*needs.modules, *modules))


def _parts(model: Model) -> list[str]:
    modules = [part_name(model.recipe, each) for each in ("settings", "recipe")]
    if isinstance(model, NeuralModel):
        modules.append(part_name(model.recipe, "examples"))
        modules += [] if model.network.is_users else [network_module(model)]
    return modules
