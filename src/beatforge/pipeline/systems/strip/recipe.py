"""Our strip model: the classifier's design, with votes for outputs.

The network, its loss, and its entry in a release.
"""

from typing import Any

from torch import Tensor

from beatforge.pipeline.systems.strip.settings import Settings
from beatforge.pipeline.training.layers import ShapeNetwork
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners.labels import VERDICTS
from beatforge.runners.strip import WIDTH

NEVER = -1e4
JUDGED = {name: index for index, name in enumerate(VERDICTS) if name != "noisy"}


class Network(ShapeNetwork):
    inputs, outputs = WIDTH, 2 * len(VERDICTS)


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        (steady, odd), present = output.chunk(2, dim=2), batch["present"][..., None]
        votes = (steady * present).sum(1) / present.sum(1) + (odd + NEVER * (1 - present)).amax(1)
        allowed = votes.log_softmax(1) + NEVER * (1 - batch["allowed"])
        loss = -allowed.logsumexp(1).mean()
        return Step(loss, votes.argmax(1), allowed.argmax(1), len(VERDICTS), JUDGED)

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": {},
        "input": {"shape": ["batch", "beats", WIDTH]},
        "output": {"shape": ["batch", "beats", 2 * len(VERDICTS)]},
        "labels": [f"{name}_{pooling}" for pooling in ("mean", "max") for name in VERDICTS],
    }
