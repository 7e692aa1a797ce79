"""Its entry under `models` in params.yaml."""

from typing import Literal

from pydantic import NonNegativeFloat

from beatforge.pipeline.config.fields import Decibels, Fraction, optional
from beatforge.pipeline.config.models import Model, NeuralModel


class Settings(NeuralModel):
    network_name = "autoencoder_bilstm"
    untrained = (*Model.untrained, "paper_snr_db", "other_snr_db")
    recipe: Literal["denoising"]
    reconstruction_weight: NonNegativeFloat
    threshold: Fraction
    paper_snr_db: Decibels
    other_snr_db: tuple[Decibels, ...] = optional(())
