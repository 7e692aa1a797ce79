"""Its entry under `models` in params.yaml."""

from typing import Literal

from beatforge.pipeline.config.models import SynthesisModel


class Settings(SynthesisModel):
    network_name = "beat_sequence"
    takes_teacher = True
    recipe: Literal["sequence"]
