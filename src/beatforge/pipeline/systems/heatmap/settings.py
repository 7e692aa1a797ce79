"""Its entry under `models` in params.yaml."""

from typing import Literal

from beatforge.pipeline.config.fields import Fraction
from beatforge.pipeline.config.models import Model, NeuralModel


class Settings(NeuralModel):
    network_name = "qrs_unet"
    takes_teacher = True
    public = (*Model.public, "challenge-2017", "challenge-2015", "ecg-arrhythmia")
    untrained = (*Model.untrained, "crowded_threshold")
    recipe: Literal["heatmap"]
    threshold: Fraction
    crowded_threshold: Fraction | None = None
