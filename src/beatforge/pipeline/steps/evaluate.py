"""The `evaluate_model` rule: final scores of an exported model, on the test lists."""

from pathlib import Path
from typing import Any

from beatforge.analysis.release import load_release
from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.results.tables import write_metrics
from beatforge.pipeline.steps import data_with
from beatforge.pipeline.systems import paper_of
from beatforge.pipeline.tasks import task_of


def evaluate(
    job: Job,
    settings: Evaluation,
    sets: list[Prepared],
    data: Path,
    export: Path,
    detector: Path,
    out: Path,
) -> None:
    """Score `export` by its task and its paper, with the beats that the export `detector` finds."""
    release, finder = map(load_release, (export, detector))
    task, paper, scores = task_of(job.model), paper_of(job.model), dict[str, Any]()
    with data_with(evaluation_sets(job, settings), sets, data) as folder:
        if paper:
            scores["paper"] = paper.score(
                job, folder, release.runner(job.model.role), settings, out
            )
        if not (paper and job.model.repeat):  # a repeat only measures the spread of that score
            scores = task.evaluate(job, settings, folder, release, finder, out) | scores
    write_metrics(out, scores, job.data.simulated)


def evaluation_lists(job: Job) -> Lists:
    """The splits of each database that the task and the paper's protocol read."""
    lists, paper = dict(task_of(job.model).test_lists(job)), paper_of(job.model)
    return lists | (paper.lists(job) if paper else {})


def evaluation_sets(job: Job, settings: Evaluation) -> list[Prepared]:
    """The prepared sets that they read."""
    paper = paper_of(job.model)
    return [*task_of(job.model).test_sets(job, settings), *(paper.sets(job) if paper else ())]
