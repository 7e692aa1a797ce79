"""The typed model of params.yaml, where each setting is explained."""

from beatforge.pipeline.config.data import Data, OwnData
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
)
from beatforge.pipeline.config.studies import Range, Study

__all__ = [
    "FORMAT",
    "Balancing",
    "ByBeat",
    "ClassifierModel",
    "CyclesModel",
    "Data",
    "DenoisingModel",
    "DetectionEvaluation",
    "Evaluation",
    "HeatmapModel",
    "Job",
    "Network",
    "NeuralModel",
    "Noise",
    "NonQrs",
    "OwnData",
    "Params",
    "PublishedClassifierModel",
    "QvatModel",
    "Range",
    "SegmentModel",
    "SequenceModel",
    "SpectrogramModel",
    "Study",
    "Training",
    "WavesModel",
]
