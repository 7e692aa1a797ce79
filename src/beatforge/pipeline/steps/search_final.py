"""The `search_final` rule: train a study's present settings, or one of its best trials, in full."""

import json
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from beatforge.io.atomic import write_json
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared, training_sets
from beatforge.pipeline.steps import data_with
from beatforge.pipeline.steps.search_trial import Search, runs_of, trained
from beatforge.pipeline.tasks import by_patient, task_of
from beatforge.pipeline.training.attempt import COMPUTE, Attempt, DivergedError
from beatforge.pipeline.training.finals import Final
from beatforge.scoring import bootstrap

PRESENT = 0  # the rank of the model's own settings; the best trial has 1


def search_final(job: Job, search: Search, rank: int, attempt: Attempt) -> Final | None:
    """Returns None if there is no such design, or if it diverges."""
    from beatforge.pipeline.training import study as studies  # slow to import

    study, (grid, prices) = search.open(attempt), search.grid(job)
    settings, present = search.settings, job.values(search.settings.space)
    if rank != PRESENT:
        trials = studies.collect(study, settings, grid, present)
        best = studies.ranked(trials, settings.tolerance)
        chosen = [each.values for each in best if not each.is_present][rank - 1 : rank]
    elif chosen := [present] * (not prices or prices.allow(present)):
        studies.try_present(study, job, settings, grid, search.scorer(study, attempt))

    path, final = search.work / f"final-{rank}.json", None
    name = fingerprint(study.study_name, settings.finalists > 0, list(map(job.changed, chosen)))
    if path.exists() and (stored := json.loads(path.read_bytes()))["name"] == name:
        return stored["final"] and Final(*stored["final"])
    if chosen and settings.finalists:
        final = train_in_full(job, chosen[0], search, search.state(study), attempt.accelerator)
    write_json(path, {"name": name, "final": final})
    return final


def full_sets(job: Job) -> list[Prepared]:
    return [*training_sets(job), *task_of(job.model).validation_sets(job)]


def train_in_full(
    job: Job, values: dict[str, Any], search: Search, state: Path, accelerator: str
) -> Final | None:
    """With each seed and fold, and scored as the gates score it."""
    scores, counts = defaultdict[int, list[float]](list), defaultdict[int, list[Any]](list)
    for run in runs_of(job.changed(values), search.settings):
        with data_with(full_sets(run), search.sets, search.data) as folder:
            try:
                own, runner = trained(run, search.settings, folder, state, accelerator)
            except DivergedError:
                return None
            validation = task_of(run.model).validation(run, folder)
            if validation.calibrate:
                runner = replace(runner, **validation.calibrate(runner))
            if not validation.counts:
                scores[run.seed].append(fmean(validation.score(runner).values()))
                continue
            for name, each in validation.counts(runner).items():
                rows = by_patient(each, run.data).astype(float).itertuples(name=None)
                counts[run.seed] += [(who, f"{name} {label}", *n) for (who, label), *n in rows]
    by_seed = [bootstrap.mean_f1(bootstrap.counts_of(each)) for each in counts.values()]
    pooled = [row for each in counts.values() for row in each]
    return Final(values, own[COMPUTE], by_seed or list(map(fmean, scores.values())), pooled)
