"""Its entry under `models` in params.yaml."""

from typing import Literal

from pydantic import PositiveFloat, field_validator

from beatforge.pipeline.config.fields import optional
from beatforge.pipeline.config.models import SynthesisModel
from beatforge.runners.labels import AAMI_CLASSES


class Settings(SynthesisModel):
    network_name = "beat_sequence"
    takes_teacher = True
    recipe: Literal["sequence"]
    class_weights: dict[str, PositiveFloat] = optional({})  # in the loss; 1 for the others

    @field_validator("class_weights")
    @classmethod
    def _names_classes(cls, weights: dict[str, float]) -> dict[str, float]:
        if weights.keys() - AAMI_CLASSES.keys():
            raise ValueError(f"the classes are {', '.join(AAMI_CLASSES)}")
        return weights
