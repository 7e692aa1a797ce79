"""What a training step is told, reports and leaves behind. It needs no torch."""

from collections.abc import Callable
from dataclasses import dataclass

from beatforge.errors import InputError

WEIGHTS, WEIGHTS_FORMAT = "weights.safetensors", "1"
CURVES = "curves.csv"

EpochCallback = Callable[[list[dict[str, float]]], None]  # gets the curves after each epoch

COMPUTE = "macs"


@dataclass(frozen=True)
class Attempt:
    name: str  # of its settings, data and code; unfinished work resumes only under the same one
    released_name: str = ""  # under which releases that did not track code filed the same work
    forced: bool = False  # whether it is asked for again though nothing has changed
    accelerator: str = "auto"


class DivergedError(InputError):
    """Training never reached a finite validation loss."""
