"""The `evaluate_model` and `compare` rules: test scores of exported models."""

from pathlib import Path
from typing import Any

from beatforge.analysis.release import load_release
from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.results.tables import read_scores, write_metrics
from beatforge.pipeline.steps import data_with
from beatforge.pipeline.systems import paper_of
from beatforge.pipeline.tasks import EvaluationRun, load_task, task_of
from beatforge.pipeline.training.attempt import CURVES


def evaluate_model(
    job: Job,
    settings: Evaluation,
    sets: list[Prepared],
    data: Path,
    training: Path,
    export: Path,
    finder: Path | None,
    out: Path,
) -> None:
    """Score `export` by its task and its paper, with the beats that the export `finder` finds.

    None stands for the shipped detector.
    """
    from beatforge.pipeline.results.errors import write_errors  # slow to import

    paper, scores = paper_of(job.model), dict[str, Any]()
    with data_with(evaluation_sets(job, settings), sets, data) as folder:
        run = EvaluationRun(
            job, settings, folder, load_release(export), load_release(finder), out, []
        )
        if paper:
            scores["paper"] = paper.score(run)
        if not (paper and job.model.repeat):  # a repeat only measures the spread of that score
            scores = task_of(job.model).evaluate(run) | scores
    write_metrics(out, scores, job.data.simulated)
    parts = [each for each in run.inspections if each.recordings]
    write_errors(job.name, parts, training / CURVES, job.data.simulated, data, out)


def evaluation_lists(job: Job) -> Lists:
    """The splits of each database that are read. A paper's protocol reads develop records too."""
    whole = ("mitdb", *job.model.databases) if paper_of(job.model) else ()
    return task_of(job.model).test_lists(job) | dict.fromkeys(whole, ("all",))


def evaluation_sets(job: Job, settings: Evaluation) -> list[Prepared]:
    """The prepared sets that they read."""
    paper = paper_of(job.model)
    return [*task_of(job.model).test_sets(job, settings), *(paper.sets(job) if paper else ())]


def compare(task: str, evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
    load_task(task).compare(evaluations, simulated, out)
    write_metrics(out, {name: read_scores(each) for name, each in evaluations.items()}, simulated)
