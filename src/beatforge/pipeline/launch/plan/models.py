"""The jobs that search, train, export and evaluate a model. Each function adds its own once."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path

from beatforge.analysis.release import MANIFEST, load_release
from beatforge.io.labels import ERRORS
from beatforge.pipeline.config.budgets import SIZING, SharedBudget
from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.evaluation import FirmwareEvaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import SHIPPED, Model, NeuralModel
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.places import TEMPLATES, model_folder
from beatforge.pipeline.config.sets import Prepared, training_sets
from beatforge.pipeline.config.studies import WINNER, Grid
from beatforge.pipeline.launch.plan.data import preparations, preparing_code
from beatforge.pipeline.launch.plan.graph import Graph
from beatforge.pipeline.launch.released import study_name, training_name
from beatforge.pipeline.launch.rule_job import DATA, RESULTS, STUDIES, WORK, Kind, RuleJob
from beatforge.pipeline.steps.evaluate_model import evaluation_lists, evaluation_sets
from beatforge.pipeline.steps.export_model import export_sets, guarded_lists
from beatforge.pipeline.steps.search_final import full_sets
from beatforge.pipeline.steps.search_trial import Search, run_sets, runs_of
from beatforge.pipeline.systems import has_part, network_module, outside_files, part_name
from beatforge.pipeline.tasks import task_files, task_name
from beatforge.runners import runner_module

UNREAD_MINUTES = (20.0, 30.0)  # in place of the test noise, on which no learning may depend
PRICING = "beatforge.pipeline.export.firmware.costs.priced"
OWN_BUILDS = "beatforge.pipeline.systems.networks.builds.of_own_network"

ERROR_TEMPLATES = TEMPLATES / "errors.md", TEMPLATES / "page.html"

Planner = Callable[[Graph, str], RuleJob]


def _once(rule: str) -> Callable[[Planner], Planner]:
    """Models may be listed in any order, so each job is added when it is first needed."""

    def decorate(plan: Planner) -> Planner:
        @wraps(plan)
        def add(graph: Graph, name: str) -> RuleJob:
            return graph.by_name.get((rule, name)) or graph.add(plan(graph, name))

        return add

    return decorate


@_once("train_model")
def training(graph: Graph, name: str) -> RuleJob:
    variants = [graph.params.job(name), *graph.params.tuned_variants(name)]
    job, out = _learner(variants), model_folder(name, "training")
    checkpoints = RESULTS / "checkpoints" / name
    planned = RuleJob(
        "train_model",
        name,
        outputs=(out,),
        arguments=(job, training_sets(job), DATA, WORK / "training", out, checkpoints),
        byproducts=(checkpoints, out / "live"),
        unread=job.model.untrained,
        threads=job.model.cores,
        released_name=partial(training_name, graph.params, name),
    )
    return _learning(graph, planned, variants, training_sets)


@_once("export_model")
def export(graph: Graph, name: str) -> RuleJob:
    variants = [graph.params.job(name), *graph.params.tuned_variants(name)]
    job, out, ours = _learner(variants), model_folder(name, "export"), guarded_lists(variants[0])
    planned = RuleJob(
        "export_model",
        name,
        outputs=(out,),
        arguments=(job, export_sets(job), ours, DATA, model_folder(name, "training"), out),
        inputs={"training": [training(graph, name)]},
        reads=(ours,),
        uncalled=() if any(map(_has_own_network, variants)) else (OWN_BUILDS,),
        code=scoring_code([job.model]),
        files=tuple(task_files(job.model)),
    )
    return _learning(graph, planned, variants, export_sets)


@_once("evaluate_model")
def evaluation(graph: Graph, name: str) -> RuleJob:
    models, job = graph.params.models, graph.params.job(name)
    job, model = replace(job, data=job.data.only(evaluation_lists(job))), job.model
    settings = graph.params.evaluation.model_copy(update={"firmware": FirmwareEvaluation()})
    sets, out = evaluation_sets(job, settings), model_folder(name, "evaluation")
    exports = [export(graph, each) for each in (name, model.own_detector or name)]
    shipped = model.detector == SHIPPED
    folders = exports[0].outputs[0], None if shipped else exports[1].outputs[0]
    before = list(model.built_on.values())
    for each in model.scored_behind.values():
        before += [each, *models[each].built_on.values()]
    paper = [part_name(model.recipe, "paper")] if has_part(model.recipe, "paper") else []
    return RuleJob(
        "evaluate_model",
        name,
        outputs=(out,),
        arguments=(job, settings, sets, DATA, model_folder(name, "training"), *folders, out),
        inputs={
            "exports": list(dict.fromkeys(exports)),
            "sets": preparations(graph, sets),
            "built_on": [export(graph, each) for each in before],
            "winner": _winner(graph, model),
        },
        byproducts=(out / ERRORS,),  # it holds the reference's marks
        reads=(job.data.lists,),
        code=(
            *scoring_code([model]),
            *runner_code(models[each] for each in (model.own_detector or name, *before)),
            *[runner_module("heatmap")] * shipped,
            *preparing_code(sets),
            *paper,
        ),
        files=(*task_files(model), *ERROR_TEMPLATES, *[load_release().folder / MANIFEST] * shipped),
    )


@_once("search_study")
def study(graph: Graph, name: str) -> RuleJob:
    settings, out = graph.params.studies[name], STUDIES / name
    work, journal = WORK / "studies" / name, RESULTS / "journals" / f"{name}.log"
    base = graph.params.studied_job(name).changed(settings.fixed)
    variants = [base, *graph.params.trial_variants(name)]
    job, (shared, budget) = _learner(variants), _budget(graph, name)

    def sets_of(variant: Job) -> list[Prepared]:
        return [each for run in runs_of(variant, settings) for each in run_sets(run, settings)]

    sets, scores = sets_of(job), settings.scores_records
    trials: list[RuleJob] = []
    for index in range(settings.count):
        # The first trial waits for none, so it can stand for the study, however long that grows.
        waiting = {"parallel": settings.parallel} if index else {}
        own = settings.trial_settings.model_copy(update=waiting)
        latest = settings.informing(index)[-settings.parallel :]  # which wait for the rest
        trial = RuleJob(
            "search_trial",
            f"{name} {index}",
            outputs=(work / f"trial-{index}.done",),
            arguments=(job, Search(own, sets, DATA, work, shared), index),
            inputs={"budget": budget, "trials": [trials[each] for each in latest]},
            kind=Kind.SCRATCH,
            code=scoring_code([job.model]) if scores else runner_code([job.model]),
            uncalled=() if shared else (PRICING,),
            files=tuple(task_files(job.model)) if scores else (),
            unread=("gates", "detector", *settings.space),
            threads=job.model.cores,
            resumes=trials[0] if trials else None,
            released_name=partial(study_name, graph.params, name),
        )
        trials.append(graph.add(_learning(graph, trial, variants, sets_of)))
    finals = [graph.add(_final(graph, name, rank, trials)) for rank in settings.ranks]
    tables = ("trials", "runs", "finals", "importance", *(["designs"] if shared else []))
    whole, search, _ = finals[0].arguments
    return replace(
        finals[0],
        rule="search_study",
        subject=name,
        outputs=(out / WINNER, *(out / f"{each}.csv" for each in tables)),
        arguments=(whole, search, out, journal),
        inputs={**finals[0].inputs, "trials": [*trials, *finals]},
        kind=Kind.RESULT,
        byproducts=(journal,),
    )


def _final(graph: Graph, name: str, rank: int, trials: list[RuleJob]) -> RuleJob:
    """Even the present settings wait for the trials, with which they may share a checkpoint."""
    settings, present = graph.params.studies[name], graph.params.studied_job(name)
    whole = [present, *map(present.changed, settings.choices)] if settings.finalists else [present]
    variants = [*whole, *graph.params.trial_variants(name)]
    job, search = _learner(variants), trials[0].arguments[1]

    def sets_of(variant: Job) -> list[Prepared]:
        full = [
            n for run in runs_of(variant, settings) for n in full_sets(run) if settings.finalists
        ]
        return list({each.folder(DATA): each for each in [*search.sets, *full]}.values())

    planned = replace(
        trials[0],
        rule="search_final",
        subject=f"{name} {rank}",
        outputs=(search.work / f"final-{rank}.json",),
        arguments=(job, search._replace(settings=settings, sets=sets_of(job)), rank),
        inputs={**trials[0].inputs, "trials": trials},
        code=scoring_code([job.model]),
        files=tuple(task_files(job.model)),
        reads=(),
        unread=("gates", "detector", *(() if settings.finalists else settings.fixed)),
        resumes=trials[0],
    )
    return _learning(graph, planned, variants, sets_of)


def add_study_plots(graph: Graph, name: str) -> RuleJob:
    settings, out = graph.params.studies[name], STUDIES / name
    plots = ("trials", "pareto", "importance", *(["budget"] if settings.release else []))
    job = RuleJob(
        "plot_study",
        name,
        outputs=tuple(out / f"{each}.png" for each in plots),
        arguments=(settings, graph.params.data.simulated, out),
        inputs={"study": [study(graph, name)]},
    )
    return graph.add(job)


def _budget(graph: Graph, name: str) -> tuple[SharedBudget | None, list[RuleJob]]:
    """A study under a budget waits for the prices, and for the studies that share it earlier."""
    params = graph.params
    if not (release := params.studies[name].release):
        return None, []
    studies, small = params.studies_under(release), params.releases[release]
    variants = [j for n in small.roles.values() for j in (params.job(n), *params.tuned_variants(n))]
    jobs = [_reading(params.job(n).changed({"tuned_by": None}), {}) for n in small.roles.values()]
    grids = {params.studies[each].model: _designs(params, each) for each in studies}
    keys = {key for job in jobs for key in job.model.model_dump()}
    pricing = RuleJob(
        "price_designs",
        release,
        outputs=(out := WORK / "designs" / f"{release}.json",),
        arguments=(grids, release, small.budget, out, *jobs),
        kind=Kind.SCRATCH,
        code=_system_code(variants),
        files=_outside_files(variants),
        unread=tuple(sorted(keys - set(SIZING))),
    )
    earlier = studies[: studies.index(name)]
    winners = {params.studied_job(each).model.role: STUDIES / each for each in earlier}
    before = [graph.add(pricing), *(study(graph, each) for each in earlier)]
    return SharedBudget(small.budget, out, winners), before


def _designs(params: Params, study: str) -> Grid:
    """Those of its space, and the model's present one."""
    settings = params.studies[study]
    present = params.studied_job(study).values(settings.space)
    return settings.grid + [present] * (present not in settings.grid)


def _learner(variants: list[Job]) -> Job:
    """The first variant, with only the records that any of them learns from."""
    splits = {name: each.learning_splits for each in variants for name in each.model.databases}
    return _reading(variants[0], splits)


def _reading(job: Job, splits: Lists) -> Job:
    minutes = job.data.noise_minutes.model_copy(update={"test": UNREAD_MINUTES})
    return replace(job, data=job.data.only(splits).model_copy(update={"noise_minutes": minutes}))


def _learning(
    graph: Graph, planned: RuleJob, variants: list[Job], sets_of: Callable[[Job], list[Prepared]]
) -> RuleJob:
    """Add what it takes to learn. The step may have to become any of the `variants`."""
    job, models = _learner(variants), [each.model for each in variants]
    before = dict.fromkeys(n for each in models for n in (*each.built_on.values(), *each.teachers))
    inputs = {
        "sets": preparations(graph, sets_of(job)),
        "built_on": [export(graph, name) for name in before],
        "winner": _winner(graph, job.model),
    }
    code = (
        *_system_code(variants),
        *preparing_code(each for variant in variants for each in sets_of(variant)),
        *runner_code(graph.params.models[name] for name in before),
    )
    return replace(
        planned,
        inputs={**planned.inputs, **inputs},
        reads=(job.data.lists, *planned.reads),
        code=(*planned.code, *code),
        files=(*planned.files, *_outside_files(variants)),
    )


def _has_own_network(job: Job) -> bool:
    return isinstance(job.model, NeuralModel) and job.model.network.is_users


def _winner(graph: Graph, model: Model) -> list[RuleJob]:
    return [study(graph, model.tuned_by)] if model.tuned_by else []


def runner_code(models: Iterable[Model]) -> tuple[str, ...]:
    return tuple(runner_module(each.recipe) for each in models)


def scoring_code(models: list[Model]) -> tuple[str, ...]:
    """The task, the settings and the runner of each."""
    tasks = (task_name(each).replace(":", ".") for each in models)
    return (*tasks, *(part_name(each.recipe, "settings") for each in models), *runner_code(models))


def _system_code(variants: list[Job]) -> tuple[str, ...]:
    names = []
    for model in (each.model for each in variants):
        names += [part_name(model.recipe, each) for each in ("settings", "recipe")]
        if isinstance(model, NeuralModel) and not model.network.is_users:
            names.append(network_module(model))
    return tuple(dict.fromkeys(names))


def _outside_files(variants: list[Job]) -> tuple[Path, ...]:
    """A user's network, and the weights that it starts from or is taught by."""
    models = (each.model.model_copy(update={"task": None}) for each in variants)
    return tuple(sorted({path for each in models for path in outside_files(each)}))
