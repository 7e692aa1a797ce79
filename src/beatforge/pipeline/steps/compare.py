"""The `compare` rule: the models of a task side by side."""

from pathlib import Path

from beatforge.pipeline.results.tables import read_scores, write_metrics
from beatforge.pipeline.tasks import load_task


def compare(task: str, evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
    load_task(task).compare(evaluations, simulated, out)
    write_metrics(out, {name: read_scores(each) for name, each in evaluations.items()}, simulated)
