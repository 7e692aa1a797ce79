"""Its entry under `models` in params.yaml."""

from typing import Annotated, Literal

from pydantic import Field

from beatforge.pipeline.config.fields import Share
from beatforge.pipeline.config.models import LabelledModel
from beatforge.runners.windows import FS, Predicts, Scale


class Settings(LabelledModel):
    role = "predictor"
    default_task = "beatforge.pipeline.tasks.own_labels:WindowLabels"
    untrained = (*LabelledModel.untrained, "hop_s", "shortest_s")
    network_name = "window_cnn"
    shipped_recipe = "ventricular"
    recipe: Literal["windows"]
    predicts: Predicts
    leads: tuple[str, ...] = ()
    scale: Scale = "window"
    window_s: Annotated[float, Field(ge=1, le=120)]
    hop_s: Annotated[float, Field(ge=0.1)] | None = None  # by default, a whole window
    shortest_s: Annotated[float, Field(ge=0)] = 0
    inverted: Share = 0
    stretch: Annotated[float, Field(ge=0, le=0.5)] = 0

    @property
    def size(self) -> int:
        return round(self.window_s * FS)

    @property
    def network_sizes(self) -> dict[str, int]:
        return {"leads": max(len(self.leads), 1), "classes": len(self.classes)}
