"""Writing C."""

import string
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np


def c_value(value: Any) -> str:
    """A tuple is a structure, with its fields in order: C++ has no designators."""
    if isinstance(value, tuple):
        return f"{{{', '.join(map(c_value, value))}}}"
    return f"{np.float32(value)!s}f" if isinstance(value, float | np.floating) else str(value)


def c_array(kind: str, name: str, values: Iterable[Any]) -> str:
    items = list(map(c_value, values))
    if items[0].startswith("{"):
        body = ",\n".join(items)
    else:
        body = textwrap.fill(", ".join(items), 100, break_on_hyphens=False)
    return f"static const {kind} {name}[] = {{\n{body}}};"


def c_defines(constants: dict[str, Any]) -> list[str]:
    texts = {name: c_value(value) for name, value in constants.items()}
    return [f"#define {name} {f'({c})' if c[0] == '-' else c}" for name, c in texts.items()]


def c_text(text: str) -> str:
    """A string literal in which no character of a user's can end it, or begin a trigraph."""
    plain = f"{string.ascii_letters}{string.digits} -_".encode()
    return '"' + "".join(chr(n) if n in plain else f"\\{n:03o}" for n in text.encode()) + '"'
