"""The 24-layer network of Kurniawan et al. (2023), Table 2."""

from itertools import pairwise
from typing import Any

import numpy as np
import torch
from pydantic import PositiveInt, validate_call
from torch import Tensor, nn

from beatforge.pipeline.systems.spectrogram.settings import Settings
from beatforge.pipeline.training import classifying
from beatforge.pipeline.training.classifying import MIDDLE, SCALING, SingleBeatExamples
from beatforge.runners import spectrogram as runner

BLOCKS = ((32,), (32, 32), (32, 32), (64, 64))  # filters of the 3 x 3 convolutions between pools
DENSE = (512, 256, 128, 64, 32, 16, 8)
LEAST_UNPADDED, LEAST = 148, 32  # pixels

objective = classifying.objective


class Examples(SingleBeatExamples):
    """An image of one beat, with its class."""

    model: Settings

    def as_input(self, second: np.ndarray) -> np.ndarray:
        return runner.images(second, MIDDLE, self.model.image)[0]


class Network(nn.Module):
    """Maps (batch, height, width, 3) to (batch, classes) logits.

    The printed convolutions have no padding, and would shrink an image of under 148 pixels to
    nothing. Along such a side, they are padded.
    """

    @validate_call
    def __init__(self, image: tuple[PositiveInt, PositiveInt], classes: PositiveInt) -> None:
        super().__init__()
        if min(image) < LEAST:
            raise ValueError(f"image: five poolings need at least {LEAST} pixels each way")
        padding = (int(image[0] < LEAST_UNPADDED), int(image[1] < LEAST_UNPADDED))
        self.layers = nn.Sequential(nn.ZeroPad2d(2), nn.Conv2d(3, 16, 5), nn.ReLU())
        self.layers.append(nn.MaxPool2d(2))
        inputs = 16
        for block in BLOCKS:
            for outputs in block:
                self.layers.extend([nn.Conv2d(inputs, outputs, 3, padding=padding), nn.ReLU()])
                inputs = outputs
            self.layers.append(nn.MaxPool2d(2))
        self.layers.append(nn.Flatten())
        with torch.no_grad():
            flat = self.layers(torch.zeros(1, 3, *image)).shape[1]
        for inputs, outputs in pairwise((flat, *DENSE)):
            self.layers.extend([nn.Linear(inputs, outputs), nn.ReLU()])
        self.layers.append(nn.Linear(DENSE[-1], classes))

        # With torch's default, no signal gets through 15 layers.
        for layer in list(self.layers)[:-1]:
            if isinstance(layer, nn.Conv2d | nn.Linear) and layer.bias is not None:
                nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")
                nn.init.constant_(layer.bias, 0.05)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, images: Tensor) -> Tensor:
        return self.layers(images.permute(0, 3, 1, 2) - 0.5)


def describe(model: Settings) -> dict[str, Any]:
    stft = {"window": runner.WINDOW, "hop": runner.HOP, "range_db": runner.RANGE_DB}
    return {
        "settings": {"image": model.image},
        "input": {"shape": ["batch", *model.image, 3], **SCALING, **stft},
        "output": {"shape": ["batch", len(model.classes)]},
        "labels": list(model.classes),
    }
