"""The `train_model` rule: fit one model, and keep its weights, curves and checkpoint."""

import shutil
from pathlib import Path

import pandas as pd
from pydantic_core import to_jsonable_python

from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.sets import Prepared, training_sets
from beatforge.pipeline.results.live import log_curves
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.steps import data_with
from beatforge.pipeline.systems import part
from beatforge.pipeline.training.attempt import CURVES, WEIGHTS, Attempt


def train_model(
    job: Job,
    sets: list[Prepared],
    data: Path,
    work: Path,
    out: Path,
    checkpoints: Path,
    attempt: Attempt,
) -> None:
    """Train, keeping unfinished state under `work`, where neither Snakemake nor DVC deletes it."""
    state = work / f"{job.name}-{attempt.name}"
    if (released := work / f"{job.name}-{attempt.released_name}").exists() and not state.exists():
        released.rename(state)
    if isinstance(job.model, NeuralModel):
        with data_with(training_sets(job), sets, data) as folder:
            curves = _train_network(job, folder, state, out, attempt.accelerator)
    else:
        curves = part(job.model.recipe, "recipe").fit(job, data)
    log_curves(out, curves, job.data.simulated)
    write_table(out / CURVES, curves, decimals=5)
    write_json(state / "settings.json", to_jsonable_python(job))
    shutil.rmtree(checkpoints, ignore_errors=True)
    checkpoints.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(state, checkpoints)


def _train_network(job: Job, data: Path, state: Path, out: Path, accelerator: str) -> pd.DataFrame:
    from beatforge.pipeline.systems.networks import as_safetensors, fit_network  # slow to import

    def on_epoch(rows: list[dict[str, float]]) -> None:
        log_curves(out, pd.DataFrame(rows), job.data.simulated)

    network, curves, *_ = fit_network(job, data, state, on_epoch, accelerator)
    write_atomically(out / WEIGHTS, as_safetensors(network))
    return curves
