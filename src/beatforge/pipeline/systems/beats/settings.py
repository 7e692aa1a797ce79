"""Its entry under `models` in params.yaml."""

from typing import Literal, Self

from pydantic import model_validator

from beatforge.pipeline.config.models import SHIPPED, LabelledModel


class Settings(LabelledModel):
    role = "classifier"
    default_task = "beatforge.pipeline.tasks.own_labels:BeatLabels"
    network_name = "beat_sequence"
    runs_behind_shipped = True
    shipped_recipe = "sequence"
    recipe: Literal["beats"]
    starts_as: tuple[Literal["N", "S", "V", "F", "Q"], ...] = ()  # for each of `classes`

    @property
    def network_sizes(self) -> dict[str, int]:
        return {"classes": len(self.classes)}

    @model_validator(mode="after")
    def _each_starts(self) -> Self:
        if self.start_from == SHIPPED and len(self.starts_as) != len(self.classes):
            raise ValueError("starts_as: give the shipped class that each of `classes` starts as")
        return self
