"""Networks that map (batch, beats, features) to (batch, beats, outputs).

A beat's outputs depend on as many beats each way as `dilations` add up to.
"""

from itertools import pairwise
from typing import Annotated, ClassVar

import torch
from pydantic import Field, PositiveInt, validate_call
from torch import Tensor, nn

from beatforge.pipeline.training.layers import InContext, convolution
from beatforge.runners.beat_rows import OFFSETS, TRACES

STEM = 4  # samples that enter side by side, as channels
SAMPLES = TRACES * len(OFFSETS)

Dropout = Annotated[float, Field(ge=0, lt=1)]


class MeasureNetwork(InContext):
    """For rows of plain numbers. `widths` are those of the layers that read one beat."""

    inputs: ClassVar[int]

    @validate_call
    def __init__(
        self,
        widths: Annotated[list[PositiveInt], Field(min_length=1)],
        dilations: list[PositiveInt],
    ) -> None:
        super().__init__()
        self.beat = nn.Sequential(
            *(convolution(*each, 1) for each in pairwise([self.inputs, *widths]))
        )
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
        channels: tuple[PositiveInt, PositiveInt, PositiveInt],
        width: PositiveInt,
        dilations: list[PositiveInt],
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
        shapes = self.shape(groups.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)
        shapes = self.dropout(shapes.reshape(batch, 1, -1, self.flat)).permute(0, 3, 1, 2)
        measures = self.measures(rows[:, None, :, SAMPLES:].permute(0, 3, 1, 2))
        return self.in_context(self.beat(torch.cat([shapes, measures], dim=1)))
