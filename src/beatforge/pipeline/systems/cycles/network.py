"""The stacked convolutions and BiLSTM of Nurmaini et al. (2021)."""

from itertools import pairwise

from pydantic import PositiveInt, validate_call
from torch import Tensor, nn


class Network(nn.Module):
    """Maps (batch, samples) to (batch, samples, classes + 1) logits; the last is for padding.

    The paper's ablations have no `filters`, and one of them is not `bidirectional`.
    """

    @validate_call
    def __init__(
        self,
        filters: list[PositiveInt],
        units: PositiveInt,
        bidirectional: bool,
        classes: PositiveInt,
    ) -> None:
        super().__init__()
        widths = [1, *filters]
        self.features = nn.Sequential(
            *(nn.Sequential(nn.Conv1d(a, b, 3, padding=1), nn.ReLU()) for a, b in pairwise(widths))
        )
        self.lstm = nn.LSTM(widths[-1], units, batch_first=True, bidirectional=bidirectional)
        self.head = nn.Linear(units * (1 + bidirectional), classes + 1)

    def forward(self, cycles: Tensor) -> Tensor:
        return self.head(self.lstm(self.features(cycles[:, None]).transpose(1, 2))[0])
