"""The loss, and what a release says of the network."""

from typing import Any

from torch import Tensor

from beatforge.pipeline.systems.ventricular.settings import Settings
from beatforge.pipeline.training.classifying import chance_loss
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import ventricular as runner


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, known = output[..., 0], batch["fibrillation_weight"] > 0
        found = logits.sigmoid()[known] > model.threshold
        return Step(chance_loss(logits, batch, "fibrillation"), found, batch["fibrillation"][known])

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": model.model_dump(include={"threshold", "shortest_s"}),
        "input": {
            "shape": ["batch", "samples"],
            "fs": runner.FS,
            "samples_multiple_of": runner.FRAME,
            "baseline_width": runner.BASELINE_WIDTH,
            "level_width": runner.LEVEL_WIDTH,
            "limit": runner.LIMIT,
        },
        "output": {"shape": ["batch", f"samples / {runner.FRAME}", 1]},
        "labels": ["fibrillation"],
    }
