"""Training and scoring one set of a model's settings, on validation records."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from torch import nn
from torch.utils.flop_counter import FlopCounterMode

from beatforge.analysis.qvat import Qvat
from beatforge.analysis.release import make_runner
from beatforge.pipeline.config import Job, NeuralModel, QvatModel, Study
from beatforge.pipeline.data.records import load_split
from beatforge.pipeline.evaluation.detection import as_finder, best_k, pooled_scores, score_each_k
from beatforge.pipeline.export.validation import SCORERS
from beatforge.pipeline.training.fitting import Watcher, fit, kept_epoch
from beatforge.pipeline.training.recipes import blank_input, recipe_of
from beatforge.pipeline.training.step import identity

OBJECTIVE, COMPUTE = "val/f1", "macs"


def score_variant(
    variant: Job, settings: Study, data: Path, work: Path, watch: Watcher
) -> list[dict[str, float]]:
    """A row of scores for each seed and fold. Only the first run is watched for pruning."""
    seeded = [variant.model_copy(update={"seed": seed}) for seed in settings.seeds] or [variant]
    jobs = [job for each in seeded for job in each.folds(settings.folds or 0) or [each]]
    rows: list[dict[str, float]] = []
    for job in jobs:
        if isinstance(job.model, QvatModel):
            scores, runner = _fit_qvat(job, job.model, data)
        else:
            scores, runner = _fit_network(job, data, work, None if rows else watch)
        if settings.score_in_noise:
            found = SCORERS[job.model.role](job, data)(runner)
            scores |= {f"{name}/f1": f1 for name, f1 in found.items()}
        rows.append({"seed": job.seed, **scores})
    return rows


def _fit_qvat(job: Job, model: QvatModel, data: Path) -> tuple[dict[str, float], Any]:
    detector = Qvat(best_k(score_each_k(model, load_split(data, job, "train"))), model.search_back)
    found = pooled_scores(as_finder(detector), load_split(data, job, "validation"))
    names = {OBJECTIVE: "f1", "val/precision": "ppv", "val/recall": "se"}
    return {name: found[key] for name, key in names.items()} | {COMPUTE: 0}, detector


def _fit_network(
    job: Job, data: Path, work: Path, watch: Watcher | None
) -> tuple[dict[str, float], Any]:
    assert isinstance(job.model, NeuralModel)
    network, curves = fit(job, data, work / identity(job, data), watch)
    kept = pd.Series(kept_epoch(curves, job)).filter(regex="/(?!loss)").to_dict()
    entry = recipe_of(job.model).describe(job.model) | {"recipe": job.model.recipe}
    runner = make_runner(job.model.role, entry | {"calibration": {}}, _as_function(network))
    return kept | {COMPUTE: _count_macs(network, job.model)}, runner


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
