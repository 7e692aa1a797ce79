"""Strided convolutions down to the frames, and then dilated ones along them."""

from itertools import pairwise

from pydantic import PositiveInt, validate_call
from torch import Tensor, nn

from beatforge.pipeline.training.layers import InContext, convolution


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
