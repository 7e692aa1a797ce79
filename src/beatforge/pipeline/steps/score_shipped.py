"""The `score_shipped` rule: the models in the package on the user's own test records."""

from pathlib import Path

from beatforge.pipeline.config.data import Data
from beatforge.pipeline.results.tables import write_metrics
from beatforge.pipeline.tasks.shipped import score_own_records


def score_shipped(name: str, data: Data, folder: Path, out: Path) -> None:
    write_metrics(out, score_own_records(name, data, folder, out), data.simulated)
