"""The `search_study` rule: a study's tables and winner."""

from pathlib import Path

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.budgets import SharedBudget
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.config.studies import Study
from beatforge.pipeline.results.study import write_study
from beatforge.pipeline.steps.search_trial import grid_of, search_trial
from beatforge.pipeline.training.attempt import Attempt
from beatforge.pipeline.training.journal import JOURNAL, open_study
from beatforge.pipeline.training.study import collect


def search_study(
    job: Job,
    settings: Study,
    sets: list[Prepared],
    data: Path,
    work: Path,
    budget: SharedBudget | None,
    out: Path,
    journal: Path,
    attempt: Attempt,
) -> None:
    """First runs any trial that the journal lacks, as all do when this rule alone is forced."""
    for index in range(settings.count):
        search_trial(job, settings, sets, data, work, budget, index, attempt)
    study, (grid, prices) = open_study(work, attempt, settings), grid_of(job, settings, budget)
    write_study(out, job, settings, *collect(study, settings, grid), prices)
    write_atomically(journal, (work / JOURNAL).read_bytes())
