"""Its entry under `models` in params.yaml."""

from typing import Literal, Self

from pydantic import model_validator

from beatforge.pipeline.config.fields import Count, Name, Share, optional
from beatforge.pipeline.config.models import NeuralModel


class Settings(NeuralModel):
    role = "strip"
    default_task = "beatforge.pipeline.tasks.verdicts:Verdicts"
    public = ("challenge-2017", "ecg-arrhythmia", "mitdb", "ludb")
    untrained = ("gates", "task", "ventricular")
    network_name = "beat_votes"
    recipe: Literal["strip"]
    detector: Name
    classifier: Name
    timing: Name
    rhythm: Name
    variants: Count  # of each handheld strip, which are made once and kept
    jitter: Share  # the size of the offsets that keep a strip from being memorised
    balance: Share  # a strip's weight is its verdict's count to the minus this
    ventricular: Name | None = optional(None)

    @property
    def scored_behind(self) -> dict[str, str]:
        return {"ventricular": self.ventricular} if self.ventricular else {}

    @property
    def built_on(self) -> dict[str, str]:
        return self.model_dump(include={"detector", "classifier", "timing", "rhythm"})

    @model_validator(mode="after")
    def _has_verdicts(self) -> Self:
        if self.public[0] not in self.databases:
            raise ValueError(
                f"databases: it needs {self.public[0]}, which alone has all four verdicts"
            )
        return self
