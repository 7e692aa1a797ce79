"""Our own classifier: an encoder for each beat, then dilated convolutions along the beats."""

from itertools import pairwise
from typing import Annotated

import torch
from pydantic import Field, PositiveInt, validate_call
from torch import Tensor, nn

from beatforge.pipeline.training.layers import convolution
from beatforge.runners.classifier.features import MEASURES, OFFSETS, TRACES
from beatforge.runners.labels import AAMI_CLASSES

STEM = 4  # samples that enter side by side, as channels


class Network(nn.Module):
    """Maps (batch, beats, features) to (batch, beats, 5) logits.

    `channels` are the widths at 1/4, 1/8 and 1/16 of the sampling rate. A beat's label depends on
    as many beats each way as `dilations` add up to.
    """

    @validate_call
    def __init__(
        self,
        channels: tuple[PositiveInt, PositiveInt, PositiveInt],
        width: PositiveInt,
        dilations: list[PositiveInt],
        dropout: Annotated[float, Field(ge=0, lt=1)],
    ) -> None:
        super().__init__()
        self.shape = nn.Sequential(
            convolution(STEM * TRACES, channels[0], 3),
            *(convolution(a, b, 4, stride=2) for a, b in pairwise(channels)),
        )
        self.flat = channels[-1] * len(OFFSETS) // 16
        self.measures = convolution(MEASURES, width, 1)
        self.beat = convolution(self.flat + width, width, 1)
        self.dropout = nn.Dropout(dropout)
        self.context = nn.ModuleList(convolution(width, width, 3, dilation=d) for d in dilations)
        self.head = nn.Conv2d(width, len(AAMI_CLASSES), 1)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, rows: Tensor) -> Tensor:
        batch = rows.shape[0]
        traces = rows[:, :, :-MEASURES].reshape(-1, TRACES, len(OFFSETS) // STEM, STEM)
        groups = traces.permute(0, 2, 1, 3).reshape(batch, -1, len(OFFSETS) // STEM, STEM * TRACES)
        shapes = self.shape(groups.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)
        shapes = self.dropout(shapes.reshape(batch, 1, -1, self.flat)).permute(0, 3, 1, 2)
        measures = self.measures(rows[:, None, :, -MEASURES:].permute(0, 3, 1, 2))
        beats = self.beat(torch.cat([shapes, measures], dim=1))
        for layer in self.context:
            beats = beats + layer(beats)
        return self.head(beats).permute(0, 2, 3, 1).reshape(batch, -1, len(AAMI_CLASSES))
