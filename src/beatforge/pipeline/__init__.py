"""Rebuilds the models from raw data. Drive it with `beatforge run`; only two names are public."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from beatforge.pipeline.notebook import dataset, load_model

__all__ = ["dataset", "load_model"]


def __getattr__(name: str) -> Any:
    """Import them on first use, since they bring torch."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.notebook"), name)
