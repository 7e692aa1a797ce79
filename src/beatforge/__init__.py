"""Find and label the heartbeats in an ECG. Research software, not a medical device."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from beatforge.analysis.detection import detect
    from beatforge.analysis.stream.interface import Stream
    from beatforge.errors import InputError
    from beatforge.io.recording import read
    from beatforge.report.showing import analyze, analyze_rr

__all__ = ["InputError", "Stream", "analyze", "analyze_rr", "detect", "read"]

# Imported on first use, or every step of the pipeline would depend on all of them.
_HOMES = {
    "InputError": "errors",
    "Stream": "analysis.stream.interface",
    "analyze": "report.showing",
    "analyze_rr": "report.showing",
    "detect": "analysis.detection",
    "read": "io.recording",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
