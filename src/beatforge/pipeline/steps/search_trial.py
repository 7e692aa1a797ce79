"""The `search_trial` rule: one trial of a study. Planning imports it, without Optuna or torch."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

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

if TYPE_CHECKING:
    import optuna

    from beatforge.pipeline.training.study import VariantScorer


class Search(NamedTuple):
    """What every job of one study is given."""

    settings: Study
    sets: list[Prepared]  # that are ready
    data: Path
    work: Path
    budget: SharedBudget | None = None

    def open(self, attempt: Attempt) -> "optuna.Study":
        from beatforge.pipeline.training.journal import open_study  # slow to import

        return open_study(self.work, attempt, self.settings)

    def state(self, study: "optuna.Study") -> Path:
        """The folder of its checkpoints. They stay, so that no design is trained twice."""
        return self.work / "checkpoints" / study.study_name

    def grid(self, job: Job) -> tuple[Grid, Prices | None]:
        """Under a budget: the designs that fit it, with the prices of all."""
        if not self.budget:
            return self.settings.grid, None
        from beatforge.pipeline.export.firmware.costs import priced

        prices = priced(self.budget, job.model.role, self.settings.share)
        designs = (own for own, _ in prices.designs if own in self.settings.grid)
        return list(filter(prices.allow, designs)), prices

    def scorer(self, study: "optuna.Study", attempt: Attempt) -> "VariantScorer":
        return partial(score_variant, self, self.state(study), attempt.accelerator)


def search_trial(job: Job, search: Search, index: int, attempt: Attempt) -> None:
    from beatforge.pipeline.training.study import run_trial  # slow to import

    study, (grid, _) = search.open(attempt), search.grid(job)
    run_trial(study, job, search.settings, grid, index, search.scorer(study, attempt))
    write_atomically(search.work / f"trial-{index}.done", "")


def runs_of(variant: Job, settings: Study) -> list[Job]:
    """A job for each seed and fold."""
    seeded = [replace(variant, seed=seed) for seed in settings.seeds] or [variant]
    return [job for each in seeded for job in each.folds(settings.folds or 0) or [each]]


def run_sets(job: Job, settings: Study) -> list[Prepared]:
    scored = task_of(job.model).validation_sets(job) if settings.scores_records else ()
    return [*training_sets(job), *scored]


def score_variant(
    search: Search, state: Path, accelerator: str, variant: Job, on_epoch: EpochCallback
) -> list[dict[str, float]]:
    """Train, and return a row of scores for each seed and fold. The first run may be pruned."""
    settings, rows = search.settings, list[dict[str, float]]()
    for job in runs_of(variant, settings):
        with data_with(run_sets(job, settings), search.sets, search.data) as folder:
            callback = None if rows else on_epoch
            scores, runner = trained(job, settings, folder, state, accelerator, callback)
            if settings.scores_records:
                found = task_of(job.model).validation(job, folder).score(runner)
                scores |= {f"{name}/f1": f1 for name, f1 in found.items()}
                scores.setdefault(settings.objective, fmean(found.values()))
        rows.append({"seed": job.seed, **scores})
    return rows


def trained(
    job: Job,
    settings: Study,
    data: Path,
    state: Path,
    accelerator: str,
    on_epoch: EpochCallback | None = None,
) -> tuple[dict[str, float], Any]:
    """The scores of its training, with its compute, and its runner."""
    if isinstance(job.model, NeuralModel):
        from beatforge.pipeline.systems.networks import fit_network, scores_and_runner

        fitted = fit_network(job, data, state / fingerprint(job), on_epoch, accelerator)
        return scores_and_runner(job.model, fitted, settings.objective == INT8_F1)
    recipe = part(job.model.recipe, "recipe")
    runner = runner_class(job.model.recipe)(**recipe.fitted(job.model, recipe.fit(job, data)))
    return recipe.validate(runner, job, data) | {COMPUTE: 0}, runner
