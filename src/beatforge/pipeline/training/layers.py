"""The layers and the networks that several systems use."""

from itertools import pairwise
from typing import Annotated, ClassVar

import torch
from pydantic import Field, PositiveInt, validate_call
from torch import Tensor, nn

from beatforge.runners.beat_rows import OFFSETS, TRACES

STEM = 4  # samples that enter side by side, as channels
SAMPLES = TRACES * len(OFFSETS)

Size = PositiveInt
Dropout = Annotated[float, Field(ge=0, lt=1)]


def convolution(
    inputs: int, outputs: int, kernel: int, stride: int = 1, dilation: int = 1
) -> nn.Module:
    # A 2-D convolution of height 1: on a CPU only those get the fast channels-last kernels.
    padding = (dilation * (kernel - 1) + 1 - stride) // 2
    shape = (1, kernel), (1, stride), (0, padding), (1, dilation)
    layer = nn.Conv2d(inputs, outputs, *shape, bias=False)
    return nn.Sequential(layer, nn.BatchNorm2d(outputs), nn.ReLU())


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

    outputs: int

    def add_context(self, width: int, dilations: list[int]) -> None:
        self.context = nn.ModuleList(convolution(width, width, 3, dilation=d) for d in dilations)
        self.head = nn.Conv2d(width, self.outputs, 1)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def in_context(self, rows: Tensor) -> Tensor:
        for layer in self.context:
            rows = rows + layer(rows)
        return self.head(rows).permute(0, 2, 3, 1).reshape(rows.shape[0], -1, self.outputs)


class MeasureNetwork(InContext):
    """Maps (batch, beats, features) to (batch, beats, outputs).

    `widths` are those of the layers that read one beat. An output depends on as many beats each way
    as `dilations` add up to.
    """

    inputs: ClassVar[int]

    @validate_call
    def __init__(
        self, widths: Annotated[list[Size], Field(min_length=1)], dilations: list[Size]
    ) -> None:
        super().__init__()
        layers = (convolution(*each, 1) for each in pairwise([self.inputs, *widths]))
        self.beat = nn.Sequential(*layers)
        self.add_context(widths[-1], dilations)

    def forward(self, rows: Tensor) -> Tensor:
        return self.in_context(self.beat(rows[:, None].permute(0, 3, 1, 2)))


class ShapeNetwork(InContext):
    """For rows that begin with the traces of a beat, which an encoder reads first.

    `channels` are its widths at 1/4, 1/8 and 1/16 of the sampling rate.
    """

    inputs: ClassVar[int]

    @validate_call
    def __init__(
        self,
        channels: tuple[Size, Size, Size],
        width: Size,
        dilations: list[Size],
        dropout: Dropout,
    ) -> None:
        super().__init__()
        self.shape = nn.Sequential(
            convolution(STEM * TRACES, channels[0], 3),
            *(convolution(a, b, 4, stride=2) for a, b in pairwise(channels)),
        )
        self.flat = channels[-1] * len(OFFSETS) // 16
        self.measures = convolution(self.inputs - SAMPLES, width, 1)
        self.beat = convolution(self.flat + width, width, 1)
        self.dropout = nn.Dropout(dropout)
        self.add_context(width, dilations)

    def forward(self, rows: Tensor) -> Tensor:
        batch = rows.shape[0]
        traces = rows[:, :, :SAMPLES].reshape(-1, TRACES, len(OFFSETS) // STEM, STEM)
        groups = traces.permute(0, 2, 1, 3).reshape(batch, -1, len(OFFSETS) // STEM, STEM * TRACES)
        embeddings = self.shape(groups.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)
        embeddings = self.dropout(embeddings.reshape(batch, 1, -1, self.flat)).permute(0, 3, 1, 2)
        measures = self.measures(rows[:, None, :, SAMPLES:].permute(0, 3, 1, 2))
        return self.in_context(self.beat(torch.cat([embeddings, measures], dim=1)))
