"""The loss, and what a release says of the network."""

from typing import Any

from torch import Tensor
from torch.nn import functional

from beatforge.pipeline.systems.denoising.settings import Settings
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import denoising as runner


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, denoised = output.unbind(dim=2)
        marked, scored = batch["marked"], batch["scored"]
        finding = functional.binary_cross_entropy_with_logits(logits, marked, scored)
        # Without an autoencoder this is a constant, which moves no weight.
        rebuilding = functional.mse_loss(denoised, batch["clean"])
        found = logits.sigmoid() > model.threshold
        loss = finding + model.reconstruction_weight * rebuilding
        return Step(loss, found[scored > 0], marked[scored > 0])

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": {"threshold": model.threshold},
        "input": {
            "shape": ["batch", "samples"],
            "fs": runner.FS,
            "samples_multiple_of": 4,
            "baseline_width": runner.BASELINE_WIDTH,
            "level_width": runner.LEVEL_WIDTH,
        },
        "output": {"shape": ["batch", "samples", 2]},
        "labels": ["r_peak_logit", "denoised"],
    }
