"""Find and label the heartbeats in an ECG. Research software, not a medical device."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from beatforge.api import InputError, Result, Stream, analyze, analyze_rr, detect, predict, read

__all__ = ["InputError", "Result", "Stream", "analyze", "analyze_rr", "detect", "predict", "read"]


def __getattr__(name: str) -> Any:
    """Import the API on first use, so that importing one module does not load the others."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.api"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
