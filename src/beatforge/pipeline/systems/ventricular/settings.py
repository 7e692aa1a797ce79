"""Its entry under `models` in params.yaml."""

from typing import Annotated, Literal

from pydantic import Field

from beatforge.pipeline.config.fields import Fraction, Name, optional
from beatforge.pipeline.config.models import Model, NeuralModel


class Settings(NeuralModel):
    role = "ventricular"
    default_task = "beatforge.pipeline.tasks.ventricular:Ventricular"
    public = ("cudb", "vfdb", *Model.public, "challenge-2017", "challenge-2015", "ecg-arrhythmia")
    untrained = (*Model.untrained, "shortest_s", "strip")
    network_name = "frame_sequence"
    recipe: Literal["ventricular"]
    detector: Name
    threshold: Fraction
    shortest_s: Annotated[float, Field(ge=1, le=30)]
    strip: Name | None = optional(None)

    @property
    def scored_behind(self) -> dict[str, str]:
        return {"strip": self.strip} if self.strip else {}
