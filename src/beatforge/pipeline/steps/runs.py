"""The training runs of one trial, and the sets that they read."""

from dataclasses import replace

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared, training_sets
from beatforge.pipeline.config.studies import Study
from beatforge.pipeline.steps.roles import role_part

# Imported by name, so that only the studies under a budget depend on them.
DESIGNS, QUANTIZING = f"{__package__}.designs", f"{__package__}.quantizing"


def runs_of(variant: Job, settings: Study) -> list[Job]:
    """One for each seed and fold."""
    seeded = [replace(variant, seed=seed) for seed in settings.seeds] or [variant]
    return [job for each in seeded for job in each.folds(settings.folds or 0) or [each]]


def run_sets(job: Job, settings: Study) -> list[Prepared]:
    if not settings.scores_records:
        return training_sets(job)
    return [*training_sets(job), *role_part(job.model.role, "sets").validation_sets(job)]
