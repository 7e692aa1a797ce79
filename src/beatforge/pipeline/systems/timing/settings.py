"""Its entry under `models` in params.yaml."""

from typing import ClassVar, Literal

from beatforge.pipeline.config.fields import Count, Fraction, Name, Share
from beatforge.pipeline.config.models import Model, NeuralModel


class Settings(NeuralModel):
    role: ClassVar[str] = "timing"
    default_task: ClassVar[str] = "beatforge.pipeline.tasks.timing:Timing"
    public: ClassVar[tuple[str, ...]] = ("ltafdb", "nsrdb", "mitdb", "svdb")
    untrained: ClassVar[tuple[str, ...]] = (*Model.untrained, "shortest_beats")
    network_name: ClassVar[str] = "interval_sequence"
    recipe: Literal["timing"]
    detector: Name
    noise: None = None  # type: ignore[assignment]
    faults: Share  # of the examples have missed and false beats
    threshold: Fraction
    shortest_beats: Count
