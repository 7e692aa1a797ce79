"""What is deployed of each system: from a signal to its network's input, and on to an answer."""

import importlib
from collections.abc import Callable
from typing import Any

# For each `recipe` of params.yaml and of manifests: the system's name, and its runner's class.
SYSTEMS = {
    "heatmap": ("detector", "HeatmapDetector"),
    "sequence": ("classifier", "SequenceClassifier"),
    "waves": ("delineator", "WaveDelineator"),
    "timing": ("timing", "TimingModel"),
    "rhythm": ("rhythm", "RhythmModel"),
    "strip": ("strip", "StripModel"),
    "ventricular": ("ventricular", "VentricularModel"),
    "qvat": ("qvat", "Qvat"),
    "denoising": ("autoencoder_bilstm", "DenoisingDetector"),
    "cycles": ("conv_bilstm", "CycleLabeller"),
    "spectrogram": ("spectrogram_cnn", "SpectrogramClassifier"),
    "segment": ("cnn_1d", "SegmentClassifier"),
}


def runner_module(recipe: str) -> str:
    return f"{__name__}.{SYSTEMS[recipe][0]}"


def runner_class(recipe: str) -> Callable[..., Any]:
    """Imported on demand, so that what runs one system depends on no other."""
    return getattr(importlib.import_module(runner_module(recipe)), SYSTEMS[recipe][1])
