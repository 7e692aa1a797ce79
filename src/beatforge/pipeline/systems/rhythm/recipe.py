"""Our rhythm model: dilated convolutions along the evidence for each beat.

The network, its loss, and its entry in a release.
"""

from typing import Any

from torch import Tensor

from beatforge.pipeline.systems.rhythm.settings import RULES, Settings
from beatforge.pipeline.training import classifying
from beatforge.pipeline.training.layers import MeasureNetwork
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners.rhythm import OUTPUTS, WIDTH

QUALITY_WEIGHT = 0.5


class Network(MeasureNetwork):
    inputs, outputs = WIDTH, len(OUTPUTS)


def objective(model: Settings) -> Objective:
    classify = classifying.objective(model)

    def step(output: Tensor, batch: Batch) -> Step:
        labelled = classify(output[..., :-2] + batch["prior"], batch)
        fibrillation = classifying.binary_loss(output[..., -2], batch, "fibrillation")
        quality = classifying.binary_loss(output[..., -1], batch, "quality")
        return labelled._replace(loss=labelled.loss + fibrillation + QUALITY_WEIGHT * quality)

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": model.model_dump(include=set(RULES)),
        "input": {"shape": ["batch", "beats", WIDTH]},
        "output": {"shape": ["batch", "beats", len(OUTPUTS)]},
        "labels": list(OUTPUTS),
    }
