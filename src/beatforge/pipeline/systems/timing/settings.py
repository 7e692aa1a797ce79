"""Its entry under `models` in params.yaml."""

from typing import Literal

from beatforge.pipeline.config.fields import Count, Fraction, Name, Share
from beatforge.pipeline.config.models import Model, NeuralModel


class Settings(NeuralModel):
    role = "timing"
    default_task = "beatforge.pipeline.tasks.timing:Timing"
    public = ("ltafdb", "nsrdb", "mitdb", "svdb")
    untrained = (*Model.untrained, "shortest_beats")
    network_name = "interval_sequence"
    recipe: Literal["timing"]
    detector: Name
    noise: None = None  # type: ignore[assignment]
    faults: Share  # of the examples have missed and false beats
    threshold: Fraction
    shortest_beats: Count
