"""Its entry under `models` in params.yaml."""

from typing import ClassVar, Literal

from beatforge.pipeline.config.models import SynthesisModel


class Settings(SynthesisModel):
    network_name: ClassVar[str] = "beat_sequence"
    takes_teacher: ClassVar[bool] = True
    recipe: Literal["sequence"]
