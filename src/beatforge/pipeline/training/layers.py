"""Layers that several networks use."""

from typing import ClassVar

import torch
from torch import Tensor, nn


def convolution(
    inputs: int, outputs: int, kernel: int, stride: int = 1, dilation: int = 1
) -> nn.Module:
    # A 2-D convolution of height 1: on a CPU only those get the fast channels-last kernels.
    padding = (dilation * (kernel - 1) + 1 - stride) // 2
    return nn.Sequential(
        nn.Conv2d(
            inputs, outputs, (1, kernel), (1, stride), (0, padding), (1, dilation), bias=False
        ),
        nn.BatchNorm2d(outputs),
        nn.ReLU(),
    )


class Upsample(nn.Module):
    """Doubles the rate by moving channels into time, which costs nothing with channels last."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.outputs, self.widen = outputs, convolution(inputs, 2 * outputs, 1)

    def forward(self, features: Tensor) -> Tensor:
        rows = self.widen(features).permute(0, 2, 3, 1)
        return rows.reshape(features.shape[0], 1, -1, self.outputs).permute(0, 3, 1, 2)


class InContext(nn.Module):
    """A network that ends in dilated convolutions along its rows, and `outputs` for each row."""

    outputs: ClassVar[int]

    def add_context(self, width: int, dilations: list[int]) -> None:
        self.context = nn.ModuleList(convolution(width, width, 3, dilation=d) for d in dilations)
        self.head = nn.Conv2d(width, self.outputs, 1)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def in_context(self, rows: Tensor) -> Tensor:
        for layer in self.context:
            rows = rows + layer(rows)
        return self.head(rows).permute(0, 2, 3, 1).reshape(rows.shape[0], -1, self.outputs)
