"""The typed model of params.yaml, where each setting is explained."""

from beatforge.pipeline.config.data import Data
from beatforge.pipeline.config.fields import DatabaseName
from beatforge.pipeline.config.models import (
    Balancing,
    ByBeat,
    ClassifierModel,
    CyclesModel,
    DenoisingModel,
    HeatmapModel,
    Network,
    NeuralModel,
    Noise,
    NonQrs,
    PublishedClassifierModel,
    QvatModel,
    SegmentModel,
    SequenceModel,
    SpectrogramModel,
    Training,
    WavesModel,
)
from beatforge.pipeline.config.params import (
    FORMAT,
    DetectionEvaluation,
    Evaluation,
    Job,
    Params,
    Study,
)

__all__ = [
    "FORMAT",
    "Balancing",
    "ByBeat",
    "ClassifierModel",
    "CyclesModel",
    "Data",
    "DatabaseName",
    "DenoisingModel",
    "DetectionEvaluation",
    "Evaluation",
    "HeatmapModel",
    "Job",
    "Network",
    "NeuralModel",
    "Noise",
    "NonQrs",
    "Params",
    "PublishedClassifierModel",
    "QvatModel",
    "SegmentModel",
    "SequenceModel",
    "SpectrogramModel",
    "Study",
    "Training",
    "WavesModel",
]
