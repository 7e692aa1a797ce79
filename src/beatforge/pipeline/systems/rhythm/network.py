"""Our rhythm model: dilated convolutions along the evidence for each beat."""

from beatforge.pipeline.training.beat_networks import MeasureNetwork
from beatforge.runners.rhythm import OUTPUTS, WIDTH


class Network(MeasureNetwork):
    inputs, outputs = WIDTH, len(OUTPUTS)
