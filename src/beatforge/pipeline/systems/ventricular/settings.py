"""Its entry under `models` in params.yaml."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from beatforge.pipeline.config.fields import Fraction, Name
from beatforge.pipeline.config.models import Model, NeuralModel


class Settings(NeuralModel):
    role: ClassVar[str] = "ventricular"
    default_task: ClassVar[str] = "beatforge.pipeline.tasks.ventricular:Ventricular"
    public: ClassVar[tuple[str, ...]] = ("cudb", "vfdb", *Model.public, "challenge-2017")
    untrained: ClassVar[tuple[str, ...]] = (*Model.untrained, "shortest_s")
    network_name: ClassVar[str] = "frame_sequence"
    recipe: Literal["ventricular"]
    detector: Name
    threshold: Fraction
    shortest_s: Annotated[float, Field(ge=1, le=30)]
