"""The loss, and what a release says of the network."""

from typing import Any

from torch import Tensor
from torch.nn import functional

from beatforge.pipeline.systems.cycles.settings import Settings
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import cycles as runner


def objective(model: Settings) -> Objective:
    judged = {name: index for index, name in enumerate(model.classes) if name != runner.PADDING}

    def step(output: Tensor, batch: Batch) -> Step:
        logits, target = output.flatten(0, 1), batch["target"].long().flatten()
        loss = functional.cross_entropy(logits, target)
        return Step(loss, logits.argmax(dim=1), target, len(model.classes), judged)

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": model.preparation,
        "input": {
            "shape": ["batch", runner.LENGTH],
            "fs": runner.FS,
            "baseline_width": runner.BASELINE_WIDTH,
            "level_width": runner.LEVEL_WIDTH,
        },
        "output": {"shape": ["batch", runner.LENGTH, len(model.classes)]},
        "labels": list(model.classes),
    }
