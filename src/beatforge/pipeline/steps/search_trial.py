"""The `search_trial` rule: one trial of a study. Planning imports it, without Optuna or torch."""

import shutil
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.budgets import Prices, SharedBudget
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.sets import Prepared, training_sets
from beatforge.pipeline.config.studies import INT8_F1, Grid, Study
from beatforge.pipeline.steps import data_with
from beatforge.pipeline.systems import part
from beatforge.pipeline.tasks import task_of
from beatforge.pipeline.training.attempt import COMPUTE, Attempt, EpochCallback
from beatforge.runners import runner_class


def search_trial(
    job: Job,
    settings: Study,
    sets: list[Prepared],
    data: Path,
    work: Path,
    budget: SharedBudget | None,
    index: int,
    attempt: Attempt,
) -> None:
    from beatforge.pipeline.training.study import open_study, run_trial

    state = work / str(index) / attempt.name

    def score(variant: Job, on_epoch: EpochCallback) -> list[dict[str, float]]:

        return score_variant(variant, settings, sets, data, state, attempt.accelerator, on_epoch)

    grid, _ = grid_of(job, settings, budget)
    run_trial(open_study(work, attempt, settings), job, settings, grid, index, score)
    shutil.rmtree(state.parent, ignore_errors=True)
    write_atomically(work / f"trial-{index}.done", "")


def grid_of(job: Job, settings: Study, budget: SharedBudget | None) -> tuple[Grid, Prices | None]:
    """The study's grid. Under a budget: the designs that fit it, with the prices of all."""
    if not budget:
        return settings.grid, None
    from beatforge.pipeline.export.firmware.costs import priced

    prices = priced(budget, job.model.role, settings.share)
    return [own for own, cost in prices.designs if not prices.limits.exceeded_by(cost)], prices


def runs_of(variant: Job, settings: Study) -> list[Job]:
    """A job for each seed and fold."""
    seeded = [replace(variant, seed=seed) for seed in settings.seeds] or [variant]
    return [job for each in seeded for job in each.folds(settings.folds or 0) or [each]]


def run_sets(job: Job, settings: Study) -> list[Prepared]:
    scored = task_of(job.model).validation_sets(job) if settings.scores_records else ()
    return [*training_sets(job), *scored]


def score_variant(
    variant: Job,
    settings: Study,
    sets: list[Prepared],
    data: Path,
    work: Path,
    accelerator: str,
    on_epoch: EpochCallback,
) -> list[dict[str, float]]:
    """Train, and return a row of scores for each seed and fold. The first run may be pruned."""
    rows: list[dict[str, float]] = []
    for job in runs_of(variant, settings):
        with data_with(run_sets(job, settings), sets, data) as folder:
            if isinstance(job.model, NeuralModel):
                from beatforge.pipeline.systems.networks import fit_network, scores_and_runner

                state, callback = work / fingerprint(job), None if rows else on_epoch
                fitted = fit_network(job, folder, state, callback, accelerator)
                scores, runner = scores_and_runner(job.model, fitted, settings.objective == INT8_F1)
            else:
                scores, runner = _fit_without_network(job, folder)
            if settings.scores_records:
                found = task_of(job.model).validation(job, folder).score(runner)
                scores |= {f"{name}/f1": f1 for name, f1 in found.items()}
                scores.setdefault(settings.objective, fmean(found.values()))
        rows.append({"seed": job.seed, **scores})
    return rows


def _fit_without_network(job: Job, data: Path) -> tuple[dict[str, float], Any]:
    recipe = part(job.model.recipe, "recipe")
    runner = runner_class(job.model.recipe)(**recipe.fitted(job.model, recipe.fit(job, data)))
    return recipe.validate(runner, job, data) | {COMPUTE: 0}, runner
