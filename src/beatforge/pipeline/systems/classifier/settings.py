"""Its entry under `models` in params.yaml."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field, PositiveFloat

from beatforge.pipeline.config.fields import Section, Share
from beatforge.pipeline.config.models import ClassifierModel
from beatforge.runners.labels import AAMI_CLASSES

Rewrite = Literal[
    "atrial_ectopy",
    "fibrillation",
    "sinus_arrhythmia",
    "ventricular_ectopy",
    "bundle_branch_block",
    "pacing",
]


class Rewriting(Section):
    share: Share
    kinds: Annotated[dict[Rewrite, PositiveFloat], Field(min_length=1)]


class Settings(ClassifierModel):
    network_name: ClassVar[str] = "beat_sequence"
    recipe: Literal["sequence"]
    rewriting: Rewriting
    by_beat: None = None

    @property
    def classes(self) -> dict[str, str]:
        return AAMI_CLASSES

    @property
    def judged_classes(self) -> list[str]:
        return ["S", "V"]
