"""Our timing model: dilated convolutions along the intervals.

The network, its loss, and its entry in a release.
"""

from typing import Any

from torch import Tensor

from beatforge.pipeline.systems.timing.settings import Settings
from beatforge.pipeline.training.classifying import binary_loss, class_loss
from beatforge.pipeline.training.layers import MeasureNetwork
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import timing as runner
from beatforge.runners.timing import CLASSES, WIDTH


class Network(MeasureNetwork):
    inputs, outputs = WIDTH, len(CLASSES) + 1


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, known = output[..., -1], batch["fibrillation_weight"] > 0
        loss = binary_loss(logits, batch, "fibrillation") + class_loss(output[..., :-1], batch)
        return Step(loss, logits.sigmoid()[known] > model.threshold, batch["fibrillation"][known])

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": model.model_dump(include={"threshold", "shortest_beats"}),
        "input": {"shape": ["batch", "beats", runner.WIDTH]},
        "output": {"shape": ["batch", "beats", len(runner.CLASSES) + 1]},
        "labels": [*runner.CLASSES, "fibrillation"],
    }
