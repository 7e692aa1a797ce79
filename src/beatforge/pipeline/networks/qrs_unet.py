"""Our own QRS detector: a small U-shape with a dilated middle that sees 3 s each way."""

import torch
from pydantic import PositiveInt, validate_call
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


def unfold(features: Tensor, channels: int) -> Tensor:
    """Upsample by moving channels into time, which costs nothing with channels last."""
    rows = features.permute(0, 2, 3, 1).reshape(features.shape[0], 1, -1, channels)
    return rows.permute(0, 3, 1, 2)


class Network(nn.Module):
    """Maps (batch, samples) to (batch, samples / 4, 2): a logit and an offset for each frame.

    An int8 convolution this small costs more for each position than for each channel, so all but
    the first layer run at an eighth or a sixteenth of the sampling rate.
    """

    @validate_call
    def __init__(
        self, channels: PositiveInt, context_channels: PositiveInt, dilations: list[PositiveInt]
    ) -> None:
        super().__init__()
        self.channels = channels
        self.shape = nn.Sequential(
            convolution(4, channels, 5),
            convolution(channels, channels, 4, stride=2),
            convolution(channels, channels, 3),
        )
        self.down = convolution(channels, context_channels, 4, stride=2)
        self.context = nn.ModuleList(
            convolution(context_channels, context_channels, 3, dilation=each) for each in dilations
        )
        self.up = convolution(context_channels, 2 * channels, 1)
        self.head = nn.Sequential(convolution(channels, channels, 3), nn.Conv2d(channels, 4, 1))
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, signal: Tensor) -> Tensor:
        batch = signal.shape[0]
        shape = self.shape(signal.reshape(batch, 1, -1, 4).permute(0, 3, 1, 2))
        context = self.down(shape)
        for layer in self.context:
            context = context + layer(context)
        frames = self.head(shape + unfold(self.up(context), self.channels))
        return frames.permute(0, 2, 3, 1).reshape(batch, -1, 2)
