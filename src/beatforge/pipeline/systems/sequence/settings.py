"""Its entry under `models` in params.yaml."""

from typing import ClassVar, Literal

from beatforge.pipeline.config.models import RewritingModel


class Settings(RewritingModel):
    network_name: ClassVar[str] = "beat_sequence"
    can_be_taught: ClassVar[bool] = True
    recipe: Literal["sequence"]
