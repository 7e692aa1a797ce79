"""What training tells its caller. Apart from the loop, which needs torch."""

from collections.abc import Callable

from beatforge.errors import InputError

Watcher = Callable[[list[dict[str, float]]], None]  # gets the curves after each epoch

COMPUTE = "macs"


class DivergedError(InputError):
    """Training never reached a finite validation loss."""
