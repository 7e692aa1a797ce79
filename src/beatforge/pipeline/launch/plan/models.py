"""The tasks that search, train, export and evaluate a model."""

from dataclasses import replace
from functools import partial

from beatforge.pipeline.config.budgets import SharedBudget
from beatforge.pipeline.config.evaluation import FirmwareEvaluation
from beatforge.pipeline.config.models import Model
from beatforge.pipeline.config.places import model_folder
from beatforge.pipeline.config.sets import with_needs
from beatforge.pipeline.launch.plan.data import add_sets
from beatforge.pipeline.launch.plan.graph import Graph
from beatforge.pipeline.launch.plan.needs import (
    Needs,
    evaluation_needs,
    export_needs,
    pricing_needs,
    training_needs,
    trial_needs,
)
from beatforge.pipeline.launch.released import released_study_name, released_training_name
from beatforge.pipeline.launch.task import DATA, RESULTS, WORK, Kind, Task
from beatforge.pipeline.launch.tuning import STUDIES


def add_study(graph: Graph, name: str) -> None:
    study, needs = graph.params.studies[name], trial_needs(graph.params, name)
    work, journal = WORK / "studies" / name, RESULTS / "journals" / f"{name}.log"
    budget, before = _add_budget(graph, name) if study.release else (None, ())
    trials: list[Task] = []
    for index in range(study.count):
        # The first trial waits for none, so it can stand for the study, however long that grows.
        settings = study.trial_settings.model_copy(
            update={"parallel": study.parallel} if index else {}
        )
        latest = study.informing(index)[-study.parallel :]  # which wait for the rest
        trial = Task(
            rule="search_trial",
            subject=f"{name} {index}",
            outputs=(work / f"trial-{index}.done",),
            step="steps.search_trial:search_trial",
            arguments=(needs.job, settings, needs.sets, DATA, work, budget, index),
            kind=Kind.SCRATCH,
            after=(*before, *(trials[each] for each in latest)),
            unread=tuple(k for k in Model.untrained if k in needs.job.model.untrained),
            threads=needs.job.changed(study.fixed).model.cores,
            shares=trials[0] if trials else None,
            released_name=partial(released_study_name, graph.params, name),
        )
        trials.append(_add(graph, trial, needs))
    collecting = replace(
        trials[0],
        rule="search_study",
        subject=name,
        outputs=(STUDIES / name,),
        step="steps.search_study:search_study",
        arguments=(needs.job, study, needs.sets, DATA, work, budget, STUDIES / name, journal),
        kind=Kind.RESULT,
        extras=(journal,),
        after=(*trials[0].after, *trials),
        shares=trials[0],
    )
    graph.add(collecting)


def _add_budget(graph: Graph, name: str) -> tuple[SharedBudget, tuple[Task, ...]]:
    """A study under a budget waits for the prices, and for the studies that share it earlier."""
    params, release = graph.params, str(graph.params.studies[name].release)
    studies, small = params.studies_under(release), params.releases[release]
    needs = [pricing_needs(params, each) for each in small.roles.values()]
    grids = {params.studies[each].model: params.studies[each].grid for each in studies}
    keys = {key for each in needs for key in type(each.job.model).model_fields}
    pricing = Task(
        rule="price_designs",
        subject=release,
        outputs=(out := WORK / "designs" / f"{release}.json",),
        step="steps.price_designs:price_designs",
        arguments=(*(each.job for each in needs), grids, release, small.budget, out),
        unread=tuple(keys - {"recipe", "network"}),
        kind=Kind.SCRATCH,
        modules=tuple(module for each in needs for module in each.modules),
        files=tuple(path for each in needs for path in each.files),
    )
    earlier = {}
    for each in studies[: studies.index(name)]:
        earlier[params.studied_job(each).model.role] = STUDIES / each
        if STUDIES / each not in graph.tasks:
            add_study(graph, each)
    before = graph.add(pricing), *(graph.tasks[each] for each in earlier.values())
    return SharedBudget(small.budget, out, earlier), before


def add_training(graph: Graph, name: str) -> None:
    needs = training_needs(graph.params, name)
    out, checkpoints = model_folder(name, "training"), RESULTS / "checkpoints" / name
    task = Task(
        rule="train_model",
        subject=name,
        outputs=(out,),
        step="steps.train:train",
        arguments=(needs.job, needs.sets, DATA, WORK / "training", out, checkpoints),
        extras=(checkpoints,),
        unread=needs.job.model.untrained,
        threads=needs.job.model.cores,
        released_name=partial(released_training_name, graph.params, name),
    )
    _add(graph, task, needs)


def add_export(graph: Graph, name: str) -> None:
    needs, out = export_needs(graph.params, name), model_folder(name, "export")
    task = Task(
        rule="export_model",
        subject=name,
        outputs=(out,),
        step="steps.export:export",
        arguments=(needs.job, needs.sets, DATA, model_folder(name, "training"), out),
        after=graph.of_models([name], "training"),
    )
    _add(graph, task, needs)


def add_evaluation(graph: Graph, name: str) -> None:
    needs, out = evaluation_needs(graph.params, name), model_folder(name, "evaluation")
    models = name, needs.job.model.detector or name
    exports = [model_folder(each, "export") for each in models]
    settings = graph.params.evaluation.model_copy(update={"firmware": FirmwareEvaluation()})
    task = Task(
        rule="evaluate_model",
        subject=name,
        outputs=(out,),
        step="steps.evaluate:evaluate",
        arguments=(needs.job, settings, needs.sets, DATA, *exports, out),
        after=graph.of_models(models, "export"),
        modules=graph.runners(models),
    )
    _add(graph, task, needs)


def _add(graph: Graph, task: Task, needs: Needs) -> Task:
    model = needs.job.model
    for name in needs.built_on:  # params.yaml may list them in any order
        if model_folder(name, "export") not in graph.tasks:
            add_training(graph, name)
            add_export(graph, name)
    if model.tuned_by and STUDIES / model.tuned_by not in graph.tasks:
        add_study(graph, model.tuned_by)
    study = [graph.tasks[STUDIES / model.tuned_by]] if model.tuned_by else []
    before = *task.after, *study, *graph.of_models(needs.built_on, "export")
    complete = replace(
        task,
        after=(*add_sets(graph, with_needs(needs.sets)), *before),
        reads=needs.reads,
        modules=(*needs.modules, *task.modules, *graph.runners(needs.built_on)),
        files=needs.files,
        system=model.recipe,
    )
    return graph.add(complete)
