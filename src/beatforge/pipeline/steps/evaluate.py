"""The `evaluate_model` rule: final scores of an exported model, on the test lists."""

from pathlib import Path

from beatforge.analysis.release import load_release
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.results.tables import write_metrics
from beatforge.pipeline.steps.preparing import data_with
from beatforge.pipeline.steps.roles import role_part


def evaluate(
    job: Job,
    settings: Evaluation,
    sets: list[Prepared],
    data: Path,
    export: Path,
    detector: Path,
    out: Path,
) -> None:
    """`detector` is the export whose beats a classifier or a delineator is given."""
    role, releases = job.model.role, map(load_release, (export, detector))
    with data_with(role_part(role, "sets").test_sets(job, settings), sets, data) as folder:
        scores = role_part(role, "evaluation").evaluate(job, settings, folder, *releases, out)
    write_metrics(out, scores, job.data.simulated)
