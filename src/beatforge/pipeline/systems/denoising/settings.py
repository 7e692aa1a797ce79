"""Its entry under `models` in params.yaml."""

from typing import ClassVar, Literal

from pydantic import NonNegativeFloat

from beatforge.pipeline.config.fields import Decibels, Fraction, optional
from beatforge.pipeline.config.models import Model, NeuralModel


class Settings(NeuralModel):
    network_name: ClassVar[str] = "autoencoder_bilstm"
    untrained: ClassVar[tuple[str, ...]] = (*Model.untrained, "paper_snr_db", "other_snr_db")
    recipe: Literal["denoising"]
    reconstruction_weight: NonNegativeFloat
    threshold: Fraction
    paper_snr_db: Decibels
    other_snr_db: tuple[Decibels, ...] = optional(())
