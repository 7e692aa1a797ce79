"""What is deployed of each system: from a signal to its network's input, and on to an answer."""

import importlib
from collections.abc import Callable
from typing import Any

# The class of each system's runner. Its name is the `recipe` of params.yaml and of manifests.
SYSTEMS = {
    "heatmap": "HeatmapDetector",
    "sequence": "SequenceClassifier",
    "waves": "WaveDelineator",
    "timing": "TimingModel",
    "rhythm": "RhythmModel",
    "strip": "StripModel",
    "ventricular": "VentricularModel",
    "windows": "WindowClassifier",
    "beats": "SequenceClassifier",
    "qvat": "Qvat",
    "denoising": "DenoisingDetector",
    "cycles": "CycleLabeller",
    "spectrogram": "SpectrogramClassifier",
    "segment": "SegmentClassifier",
}


def runner_module(recipe: str) -> str:
    return f"{__name__}.{recipe}"


def runner_class(recipe: str) -> Callable[..., Any]:
    """The class of a system's runner, imported on demand."""
    return getattr(importlib.import_module(runner_module(recipe)), SYSTEMS[recipe])
