"""Strided convolutions down to the frames, and then dilated ones along them.

The network, its loss, and its entry in a release.
"""

from itertools import pairwise
from typing import Any

from pydantic import PositiveInt, validate_call
from torch import Tensor, nn

from beatforge.pipeline.systems.ventricular.settings import Settings
from beatforge.pipeline.training.classifying import binary_loss
from beatforge.pipeline.training.layers import InContext, convolution
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import ventricular as runner


class Network(InContext):
    """Maps (batch, samples) to (batch, samples / 32, 1) logits.

    `channels` are the widths at 1/4, 1/8, 1/16 and 1/32 of the sampling rate.
    """

    outputs = 1

    @validate_call
    def __init__(
        self,
        channels: tuple[PositiveInt, PositiveInt, PositiveInt, PositiveInt],
        dilations: list[PositiveInt],
    ) -> None:
        super().__init__()
        self.frames = nn.Sequential(
            convolution(4, channels[0], 5),
            *(convolution(a, b, 4, stride=2) for a, b in pairwise(channels)),
        )
        self.add_context(channels[-1], dilations)

    def forward(self, signal: Tensor) -> Tensor:
        groups = signal.reshape(signal.shape[0], 1, -1, 4).permute(0, 3, 1, 2)
        return self.in_context(self.frames(groups))


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, known = output[..., 0], batch["fibrillation_weight"] > 0
        found = logits.sigmoid()[known] > model.threshold
        return Step(binary_loss(logits, batch, "fibrillation"), found, batch["fibrillation"][known])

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
