"""Error messages for invalid settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from beatforge.errors import InputError


@contextmanager
def explained(origin: str) -> Iterator[None]:
    """Raise a validation error as an InputError that starts with `origin`."""
    try:
        yield
    except ValidationError as error:
        raise InputError(f"{origin}: " + "\n  ".join(map(_describe, error.errors()))) from None
    except ValueError as error:
        raise InputError(f"{origin}: {error}") from None


def _describe(problem: Any) -> str:
    message = problem["msg"].removeprefix("Value error, ")
    if not isinstance(problem["input"], dict) and not problem["type"].startswith("missing"):
        message += f" (got {problem['input']!r})"
    key = ".".join(str(part) for part in problem["loc"] if part != "[key]")
    return f"{key}: {message}" if key else message
