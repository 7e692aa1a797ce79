"""The loss, and what a release says of the network."""

from typing import Any

from beatforge.pipeline.systems.segment.settings import Settings
from beatforge.pipeline.training.classifying import objective
from beatforge.pipeline.training.single_beats import SCALING
from beatforge.runners.segment import OFFSETS

__all__ = ["describe", "objective"]


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": {},
        "input": {"shape": ["batch", len(OFFSETS)], **SCALING},
        "output": {"shape": ["batch", len(model.classes)]},
        "labels": list(model.classes),
    }
