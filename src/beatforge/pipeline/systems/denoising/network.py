"""The stacked autoencoder and BiLSTM of Insani and Wibowo (2024)."""

from typing import Annotated

import torch
from pydantic import Field, PositiveInt, validate_call
from torch import Tensor, nn

KERNEL = 9
BEAT_LOGIT = -3.6  # one sample in 38 is marked; starting there keeps deep settings from collapsing


def autoencoder(outer: int, inner: int) -> nn.Module:
    """Two encoder layers that each halve the rate, and their mirror image."""
    return nn.Sequential(
        nn.Conv1d(1, outer, KERNEL, 2, KERNEL // 2),
        nn.ReLU(),
        nn.Conv1d(outer, inner, KERNEL, 2, KERNEL // 2),
        nn.ReLU(),
        nn.ConvTranspose1d(inner, outer, KERNEL, 2, KERNEL // 2, output_padding=1),
        nn.ReLU(),
        nn.ConvTranspose1d(outer, 1, KERNEL, 2, KERNEL // 2, output_padding=1),
    )


class Network(nn.Module):
    """Maps (batch, samples) to (batch, samples, 2): a logit and the denoised signal."""

    @validate_call
    def __init__(
        self,
        depth: Annotated[str, Field(pattern=r"^([1-9]\d*-[1-9]\d*|none)$")],
        units: PositiveInt,
    ) -> None:
        super().__init__()
        self.denoise = (
            nn.Identity() if depth == "none" else autoencoder(*map(int, depth.split("-")))
        )
        self.lstm = nn.LSTM(1, units, batch_first=True, bidirectional=True)
        self.head = nn.Linear(2 * units, 1)
        nn.init.constant_(self.head.bias, BEAT_LOGIT)

    def forward(self, signal: Tensor) -> Tensor:
        denoised = self.denoise(signal[:, None]).transpose(1, 2)
        return torch.cat([self.head(self.lstm(denoised)[0]), denoised], dim=2)
