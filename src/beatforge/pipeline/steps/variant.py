"""Training and scoring one set of a model's settings, on validation records."""

import importlib
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd
import torch
from torch import nn
from torch.utils.flop_counter import FlopCounterMode

from beatforge.analysis.runner import make_runner
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.config.studies import INT8_F1, Study
from beatforge.pipeline.steps.learning import fit_network
from beatforge.pipeline.steps.networks import blank_input
from beatforge.pipeline.steps.preparing import data_with
from beatforge.pipeline.steps.roles import role_part
from beatforge.pipeline.steps.runs import QUANTIZING, run_sets, runs_of
from beatforge.pipeline.systems import part
from beatforge.pipeline.training.fitting import Fitted
from beatforge.pipeline.training.watching import COMPUTE, Watcher
from beatforge.runners import runner_class
from beatforge.runners.runtime import load_network


def score_variant(
    variant: Job,
    settings: Study,
    sets: list[Prepared],
    data: Path,
    work: Path,
    accelerator: str,
    watch: Watcher,
) -> list[dict[str, float]]:
    """A row of scores for each seed and fold. Only the first run is watched for pruning."""
    rows: list[dict[str, float]] = []
    for job in runs_of(variant, settings):
        with data_with(run_sets(job, settings), sets, data) as folder:
            if isinstance(job.model, NeuralModel):
                state, watcher = work / fingerprint(job), None if rows else watch
                fitted = fit_network(job, folder, state, watcher, accelerator)
                scores, runner = _of_network(job.model, fitted, settings.objective == INT8_F1)
            else:
                scores, runner = _fit_without_network(job, folder)
            if settings.scores_records:
                found = (
                    role_part(job.model.role, "validation").Validation(job, folder).score(runner)
                )
                scores |= {f"{name}/f1": f1 for name, f1 in found.items()}
                scores.setdefault(settings.objective, fmean(found.values()))
        rows.append({"seed": job.seed, **scores})
    return rows


def _fit_without_network(job: Job, data: Path) -> tuple[dict[str, float], Any]:
    recipe = part(job.model.recipe, "recipe")
    runner = runner_class(job.model.recipe)(**recipe.fitted(job.model, recipe.fit(job, data)))
    return recipe.validate(runner, job, data) | {COMPUTE: 0}, runner


def _of_network(model: NeuralModel, fitted: Fitted, in_int8: bool) -> tuple[dict[str, float], Any]:
    network = _as_function(fitted.network)
    if in_int8:
        quantizing = importlib.import_module(QUANTIZING)
        inputs = quantizing.calibration_inputs(fitted.examples)
        network = load_network(quantizing.onnx_builds(fitted.network, model, inputs)["int8"])
    entry = part(model.recipe, "recipe").describe(model) | {"recipe": model.recipe}
    runner = make_runner(model.role, entry | {"calibration": {}}, network)
    scores = pd.Series(fitted.kept).filter(regex="/(?!loss)").to_dict()
    return scores | {COMPUTE: _count_macs(fitted.network, model)}, runner


def _as_function(network: nn.Module) -> Callable[[np.ndarray], np.ndarray]:
    return torch.no_grad()(lambda batch: network(torch.from_numpy(batch)).numpy())


def _count_macs(network: nn.Module, model: NeuralModel) -> float:
    """Multiply-accumulates for each sample or beat that the network is given."""
    example, length = blank_input(model)
    # The counter cannot see inside oneDNN's fused LSTM.
    with (
        torch.backends.mkldnn.flags(False, allow_tf32=None),
        FlopCounterMode(display=False) as counter,
    ):
        network(example)
    return counter.get_total_flops() / 2 / length
