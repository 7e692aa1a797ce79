"""How the spectrogram CNN learns: as the 1-D CNN does, from a picture of each beat."""

from typing import Any

import numpy as np

from beatforge.analysis import spectrogram
from beatforge.pipeline.config import SpectrogramModel
from beatforge.pipeline.training.classifying import objective
from beatforge.pipeline.training.recipes import segment

__all__ = ["Examples", "describe", "objective"]


class Examples(segment.Examples):
    model: SpectrogramModel

    def as_input(self, second: np.ndarray) -> np.ndarray:
        return spectrogram.images(second, segment.MIDDLE, self.model.image)[0]


def describe(model: SpectrogramModel) -> dict[str, Any]:
    stft = {"window": spectrogram.WINDOW, "hop": spectrogram.HOP, "range_db": spectrogram.RANGE_DB}
    return segment.describe(model) | {
        "settings": {"image": model.image},
        "input": {"shape": ["batch", *model.image, 3], **segment.SCALING, **stft},
    }
