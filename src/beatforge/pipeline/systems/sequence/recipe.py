"""Our own classifier: an encoder for each beat, then dilated convolutions along the beats.

The network, its loss, and its entry in a release.
"""

from typing import Any

from beatforge.pipeline.systems.sequence.settings import Settings
from beatforge.pipeline.training import classifying
from beatforge.pipeline.training.layers import ShapeNetwork
from beatforge.runners import beat_rows
from beatforge.runners.beat_rows import WIDTH
from beatforge.runners.labels import AAMI_CLASSES

objective = classifying.objective


class Network(ShapeNetwork):
    inputs, outputs = WIDTH, len(AAMI_CLASSES)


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
