"""Its entry under `models` in params.yaml."""

from typing import Literal, Self

from pydantic import model_validator

from beatforge.pipeline.config.fields import Count, Fraction, Name, Share, optional
from beatforge.pipeline.config.models import SynthesisModel

RULES = ("threshold", "shortest_beats", "timing_share", "trusted_quality", "usable_quality")


class Settings(SynthesisModel):
    role = "rhythm"
    default_task = "beatforge.pipeline.tasks.rhythm:Rhythm"
    public = (*SynthesisModel.public, "challenge-2017", "ltafdb", "nsrdb")
    untrained = ("gates", "task", "ventricular", *RULES)
    network_name = "evidence_sequence"
    recipe: Literal["rhythm"]
    classifier: Name
    timing: Name
    doubt: Share  # of the examples, in which the classifier is made worse
    jitter: Share  # the size of the offsets that hide who a patient is
    threshold: Fraction
    shortest_beats: Count
    timing_share: Share
    trusted_quality: Share
    usable_quality: Share
    ventricular: Name | None = optional(None)

    @property
    def scored_behind(self) -> dict[str, str]:
        return {"ventricular": self.ventricular} if self.ventricular else {}

    @property
    def built_on(self) -> dict[str, str]:
        return {"detector": self.detector, "classifier": self.classifier, "timing": self.timing}

    @model_validator(mode="after")
    def _has_signals(self) -> Self:
        if not set(self.databases) & set(SynthesisModel.public):
            raise ValueError(f"databases: it needs one of {', '.join(SynthesisModel.public)}")
        return self
