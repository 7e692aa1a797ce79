"""Its entry under `models` in params.yaml."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from beatforge.pipeline.config.fields import Count, Fraction, Name, Share
from beatforge.pipeline.config.models import RewritingModel

RULES = ("threshold", "shortest_beats", "timing_share", "trusted_quality", "usable_quality")


class Settings(RewritingModel):
    role: ClassVar[str] = "rhythm"
    default_task: ClassVar[str] = "beatforge.pipeline.tasks.rhythm:Rhythm"
    public: ClassVar[tuple[str, ...]] = (
        *RewritingModel.public,
        "challenge-2017",
        "ltafdb",
        "nsrdb",
    )
    untrained: ClassVar[tuple[str, ...]] = ("gates", "task", *RULES)
    network_name: ClassVar[str] = "evidence_sequence"
    recipe: Literal["rhythm"]
    classifier: Name
    timing: Name
    doubt: Share  # of the examples, in which the classifier is made worse
    jitter: Share  # the size of the offsets that disguise a patient
    threshold: Fraction
    shortest_beats: Count
    timing_share: Share
    trusted_quality: Share
    usable_quality: Share

    @property
    def built_on(self) -> dict[str, str]:
        return {"detector": self.detector, "classifier": self.classifier, "timing": self.timing}

    @model_validator(mode="after")
    def _has_signals(self) -> Self:
        if not set(self.databases) & set(RewritingModel.public):
            raise ValueError(f"databases: it needs one of {', '.join(RewritingModel.public)}")
        return self
