"""The `search_trial` rule: one trial of a study."""

import importlib
import shutil
from pathlib import Path

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.budgets import Prices, Room
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.config.studies import Grid, Study
from beatforge.pipeline.steps.runs import DESIGNS
from beatforge.pipeline.training.attempt import Attempt
from beatforge.pipeline.training.journal import open_study
from beatforge.pipeline.training.study import run_trial
from beatforge.pipeline.training.watching import Watcher


def search_trial(
    job: Job,
    settings: Study,
    sets: list[Prepared],
    data: Path,
    work: Path,
    room: Room | None,
    index: int,
    attempt: Attempt,
) -> None:
    state = work / str(index) / attempt.name

    def score(variant: Job, watch: Watcher) -> list[dict[str, float]]:
        from beatforge.pipeline.steps.variant import score_variant  # torch is slow to import

        return score_variant(variant, settings, sets, data, state, attempt.accelerator, watch)

    grid, _ = grid_of(job, settings, room)
    run_trial(open_study(work, attempt, settings), job, settings, grid, index, score)
    shutil.rmtree(state.parent, ignore_errors=True)
    write_atomically(work / f"trial-{index}.done", "")


def grid_of(job: Job, settings: Study, room: Room | None) -> tuple[Grid, Prices | None]:
    """Under a budget, only the designs that fit it, and the prices of all."""
    if not room:
        return settings.grid, None
    prices = importlib.import_module(DESIGNS).priced(room, job.model.role, settings.share)
    return [own for own, cost in prices.designs if not prices.limits.exceeded_by(cost)], prices
