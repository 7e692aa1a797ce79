"""Its entry under `models` in params.yaml."""

from typing import Annotated, Literal

from pydantic import Field

from beatforge.pipeline.config.fields import Fraction, Name
from beatforge.pipeline.config.models import Model, NeuralModel


class Settings(NeuralModel):
    role = "ventricular"
    default_task = "beatforge.pipeline.tasks.ventricular:Ventricular"
    public = ("cudb", "vfdb", *Model.public, "challenge-2017")
    untrained = (*Model.untrained, "shortest_s")
    network_name = "frame_sequence"
    recipe: Literal["ventricular"]
    detector: Name
    threshold: Fraction
    shortest_s: Annotated[float, Field(ge=1, le=30)]
