"""The 1-D CNN of Desiani et al., convolving along time."""

from itertools import pairwise
from typing import Annotated, Any

import numpy as np
import torch
from pydantic import Field, validate_call
from torch import Tensor, nn

from beatforge.dsp.windows import around
from beatforge.pipeline.systems.segment.settings import Settings
from beatforge.pipeline.training import classifying
from beatforge.pipeline.training.classifying import MIDDLE, SCALING, SingleBeatExamples
from beatforge.runners.segment import OFFSETS

FILTERS = (1, 16, 32, 64)

objective = classifying.objective


class Examples(SingleBeatExamples):
    """The samples around one beat, with its class."""

    def as_input(self, second: np.ndarray) -> np.ndarray:
        return around(second, MIDDLE, OFFSETS)[0]


class Network(nn.Module):
    """Maps (batch, 252) to (batch, 2) logits.

    The paper has no pooling, which is `pool: 1` and puts 1.5 million weights in the dense layer.
    """

    @validate_call
    def __init__(self, pool: Annotated[int, Field(ge=1, le=len(OFFSETS))]) -> None:
        super().__init__()
        self.layers = nn.Sequential()
        for inputs, outputs in pairwise(FILTERS):  # of height 1, for the channels-last kernels
            self.layers.extend([nn.Conv2d(inputs, outputs, (1, 5), padding=(0, 2)), nn.ReLU()])
        dense = nn.Linear(FILTERS[-1] * (len(OFFSETS) // pool), 96)
        self.layers.extend([nn.MaxPool2d((1, pool)), nn.Flatten(), dense, nn.ReLU()])
        self.layers.append(nn.Linear(96, 2))
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, segments: Tensor) -> Tensor:
        return self.layers(segments[:, None, None])


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": {},
        "input": {"shape": ["batch", len(OFFSETS)], **SCALING},
        "output": {"shape": ["batch", len(model.classes)]},
        "labels": list(model.classes),
    }
