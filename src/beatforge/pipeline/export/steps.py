"""The integer steps that the LiteRT and C builds both follow."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

Shape = tuple[int, int, int]  # rows, width, channels; which is the order in memory


class UnsupportedError(Exception):
    """The network has a layer, or an arrangement of them, that has no integer step."""


@dataclass(frozen=True, eq=False)
class Tensor:
    """Its real values are `scale * (stored - zero)`."""

    size: int
    scale: Any
    zero: Any
    constant: np.ndarray | None = None


@dataclass(frozen=True)
class Step:
    """One layer.

    `pick` quantizes some `columns` of each row of the input. `add` and `multiply` combine two
    inputs, and `join` sets the channels of several side by side. `table` looks each byte up in
    `weights`. `convolve`, `depthwise`, `mean` and `max` slide along the width, past `padding`.
    """

    kind: Literal[
        "pick", "add", "multiply", "join", "table", "convolve", "depthwise", "mean", "max"
    ]
    inputs: list[Tensor]
    input_shapes: list[Shape]
    shape: Shape
    output: Tensor = field(default_factory=lambda: Tensor(0, 0, 0))
    columns: Any = None
    weights: Any = None  # outputs, kernel, channels; of which a depthwise step has one
    weight_scales: Any = None
    biases: Any = None
    kernel: int = 1
    stride: int = 1
    dilation: int = 1
    padding: int = 0  # before the first position

    @property
    def overhang(self) -> int:
        """How far the last position reaches beyond the end of the input."""
        span = (self.shape[1] - 1) * self.stride + self.dilation * (self.kernel - 1) + 1
        return max(span - self.padding - self.input_shapes[0][1], 0)


@dataclass(frozen=True)
class Graph:
    input_shape: tuple[int, ...]
    output_shape: tuple[int, ...]
    steps: list[Step]
