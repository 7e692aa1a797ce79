"""The loss, and what a release says of the network."""

from typing import Any

from beatforge.pipeline.systems.spectrogram.settings import Settings
from beatforge.pipeline.training.classifying import objective
from beatforge.pipeline.training.single_beats import SCALING
from beatforge.runners import spectrogram as runner

__all__ = ["describe", "objective"]


def describe(model: Settings) -> dict[str, Any]:
    stft = {"window": runner.WINDOW, "hop": runner.HOP, "range_db": runner.RANGE_DB}
    return {
        "settings": {"image": model.image},
        "input": {"shape": ["batch", *model.image, 3], **SCALING, **stft},
        "output": {"shape": ["batch", len(model.classes)]},
        "labels": list(model.classes),
    }
