"""Its entry under `models` in params.yaml."""

from typing import ClassVar, Literal

from beatforge.pipeline.config.fields import Fraction
from beatforge.pipeline.config.models import Model, NeuralModel


class Settings(NeuralModel):
    network_name: ClassVar[str] = "qrs_unet"
    takes_teacher: ClassVar[bool] = True
    public: ClassVar[tuple[str, ...]] = (*Model.public, "challenge-2017")
    untrained: ClassVar[tuple[str, ...]] = (*Model.untrained, "crowded_threshold")
    recipe: Literal["heatmap"]
    threshold: Fraction
    crowded_threshold: Fraction | None = None
