"""Our own delineator: a small U-shape over the window around each beat."""

from typing import Annotated

import torch
from pydantic import Field, PositiveInt, validate_call
from torch import Tensor, nn

from beatforge.pipeline.training.layers import Upsample, convolution
from beatforge.runners.labels import OPTIONAL_WAVES, POINTS
from beatforge.runners.waves import FRAME, FRAMES, TRACES

OUTPUTS = len(POINTS) + len(OPTIONAL_WAVES)


class Network(nn.Module):
    """Maps (batch, beats, samples, traces) to (batch, beats, frames, 10) logits.

    `channels` are the widths at the frame rate, and at a half and a quarter of it.
    """

    @validate_call
    def __init__(
        self,
        channels: tuple[PositiveInt, PositiveInt, PositiveInt],
        dilations: list[PositiveInt],
        dropout: Annotated[float, Field(ge=0, lt=1)],
    ) -> None:
        super().__init__()
        edge, wave, beat = channels
        self.stem = convolution(FRAME * TRACES, edge, 3)
        self.place = nn.Parameter(0.1 * torch.randn(len(FRAMES) * edge))  # where in the window
        self.edge = convolution(edge, edge, 3)
        self.wave = nn.Sequential(convolution(edge, wave, 4, stride=2), convolution(wave, wave, 3))
        self.beat = convolution(wave, beat, 4, stride=2)
        self.context = nn.ModuleList(convolution(beat, beat, 3, dilation=d) for d in dilations)
        self.dropout = nn.Dropout2d(dropout)
        self.to_wave = Upsample(beat, wave)
        self.to_edge = nn.Sequential(convolution(wave, wave, 3), Upsample(wave, edge))
        self.head = nn.Sequential(convolution(edge, edge, 3), nn.Conv2d(edge, OUTPUTS, 1))
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, windows: Tensor) -> Tensor:
        frames = windows.reshape(-1, 1, len(FRAMES), FRAME * TRACES).permute(0, 3, 1, 2)
        stem = self.stem(frames)
        place = self.place.reshape(1, 1, len(FRAMES), -1).permute(0, 3, 1, 2)
        edge = self.edge(stem + place.to(stem.dtype))
        wave = self.wave(edge)
        beat = self.beat(wave)
        for layer in self.context:
            beat = beat + layer(self.dropout(beat))
        logits = self.head(edge + self.to_edge(wave + self.to_wave(beat)))
        return logits.permute(0, 2, 3, 1).reshape(windows.shape[0], -1, len(FRAMES), OUTPUTS)
