"""Our strip model: the classifier's design, with votes for outputs."""

from beatforge.pipeline.training.beat_networks import ShapeNetwork
from beatforge.runners.labels import VERDICTS
from beatforge.runners.strip import WIDTH


class Network(ShapeNetwork):
    inputs, outputs = WIDTH, 2 * len(VERDICTS)
