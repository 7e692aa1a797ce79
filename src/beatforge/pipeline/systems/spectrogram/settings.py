"""Its entry under `models` in params.yaml."""

from typing import Literal, Self

from pydantic import model_validator

from beatforge.pipeline.config.fields import Decibels, Fraction, Section
from beatforge.pipeline.config.models import NonBeats, PublishedClassifierModel
from beatforge.runners.labels import NOT_A_BEAT


class NonQrs(Section):
    k: Fraction
    snr_db: Decibels


class Settings(PublishedClassifierModel):
    network_name = "spectrogram_cnn"
    recipe: Literal["spectrogram"]
    non_qrs: NonQrs | None = None

    @property
    def classes(self) -> dict[str, str]:
        beats = {"normal": "N", "rbbb": "R", "lbbb": "L", "fusion": "F", "pvc": "V"}
        return beats | ({NOT_A_BEAT: ""} if self.non_qrs else {})

    @property
    def non_beats(self) -> NonBeats | None:
        if not self.non_qrs:
            return None
        module, arguments = f"{__package__}.false_detections", {"k": self.non_qrs.k}
        return NonBeats(module=module, arguments=arguments, snr_db=self.non_qrs.snr_db)

    @property
    def image(self) -> tuple[int, int]:
        return tuple(self.network.model_dump()["image"])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.network.model_dump().get("classes") != len(self.classes):
            raise ValueError(f"network.classes must be {len(self.classes)}; non_qrs adds one to 5")
        if self.non_qrs and self.by_beat:
            raise ValueError("non_qrs is scored on unseen patients, so it cannot go with by_beat")
        return self
