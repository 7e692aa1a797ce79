"""Layers that several networks use."""

from torch import nn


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
