"""Its entry under `models` in params.yaml."""

from typing import Annotated, Literal

from pydantic import Field

from beatforge.pipeline.config.fields import Fraction, Name, optional
from beatforge.pipeline.config.models import Model, NeuralModel

RULES = ("threshold", "irregular_threshold", "unconducted_threshold", "faintest_p")


class Settings(NeuralModel):
    network_name = "wave_unet"
    untrained = (*Model.untrained, *RULES[1:], "rhythm")
    role = "delineator"
    default_task = "beatforge.pipeline.tasks.waves:Waves"
    public = ("ludb", "qtdb")
    recipe: Literal["waves"]
    detector: Name
    stretch: Annotated[float, Field(ge=0, le=0.5)]
    inverted: Annotated[float, Field(ge=0, le=0.5)] = optional(0)
    threshold: Fraction
    irregular_threshold: Fraction
    unconducted_threshold: Annotated[float, Field(ge=0, lt=1)] = optional(0)
    faintest_p: Annotated[float, Field(ge=0, lt=1)] | None = optional(None)
    rhythm: Name | None = optional(None)

    @property
    def scored_behind(self) -> dict[str, str]:
        return {"rhythm": self.rhythm} if self.rhythm else {}
