"""The loss, and what a release says of the network."""

from typing import Any

from beatforge.pipeline.systems.classifier.settings import Settings
from beatforge.pipeline.training.classifying import objective
from beatforge.runners.classifier import features

__all__ = ["describe", "objective"]


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": {},
        "input": {
            "shape": ["batch", "beats", features.WIDTH],
            "fs": features.FS,
            "traces": features.TRACES,
            "offsets": features.OFFSETS[[0, -1]].tolist(),
            "measures": features.MEASURES,
        },
        "output": {"shape": ["batch", "beats", len(model.classes)]},
        "labels": list(model.classes),
    }
