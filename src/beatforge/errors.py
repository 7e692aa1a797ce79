"""The error that bad input raises."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, signal or setting that cannot be used. The message gives the cause and the remedy."""


def suggest(name: str, choices: Iterable[str]) -> str:
    """Word the remedy for an unknown name: the closest valid one, or else all of them."""
    choices = list(choices)
    if close := difflib.get_close_matches(name, choices, n=1):
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(choices)}"
