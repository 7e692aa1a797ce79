"""The `evaluation` section of params.yaml."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat

from beatforge.pipeline.config.fields import Decibels, NoiseKind, Records, Section


class DetectionEvaluation(Section):
    start_s: NonNegativeFloat
    nstdb_start_s: NonNegativeFloat
    noise_kinds: Annotated[tuple[NoiseKind, ...], Field(min_length=1)]
    snr_db: Annotated[tuple[Decibels, ...], Field(min_length=1)]
    outside_prefix: str

    @property
    def levels(self) -> dict[str, tuple]:
        """The settings of a noisy test set."""
        return {"kinds": self.noise_kinds, "snr_db": self.snr_db}


class ClassificationEvaluation(Section):
    strips_s: tuple[Annotated[float, Field(ge=3)], ...] = ()
    also_without: Records = ()


class FirmwareEvaluation(Section):
    emulated_s: Annotated[float, Field(ge=5, le=1800)] = 120


class Evaluation(Section):
    detection: DetectionEvaluation = DetectionEvaluation(
        start_s=0, nstdb_start_s=300, noise_kinds=("em",), snr_db=(12,), outside_prefix="sele"
    )
    classification: ClassificationEvaluation = ClassificationEvaluation()
    firmware: FirmwareEvaluation = FirmwareEvaluation()
