"""The loss, and what a release says of the network."""

from typing import Any

from beatforge.pipeline.systems.sequence.settings import Settings
from beatforge.pipeline.training.classifying import objective
from beatforge.runners import beat_rows

__all__ = ["describe", "objective"]


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": {},
        "input": {
            "shape": ["batch", "beats", beat_rows.WIDTH],
            "fs": beat_rows.FS,
            "traces": beat_rows.TRACES,
            "offsets": beat_rows.OFFSETS[[0, -1]].tolist(),
            "measures": beat_rows.MEASURES,
        },
        "output": {"shape": ["batch", "beats", len(model.classes)]},
        "labels": list(model.classes),
    }
