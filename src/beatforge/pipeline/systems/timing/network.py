"""Our timing model: dilated convolutions along the intervals."""

from beatforge.pipeline.training.beat_networks import MeasureNetwork
from beatforge.runners.timing import CLASSES, WIDTH


class Network(MeasureNetwork):
    inputs, outputs = WIDTH, len(CLASSES) + 1
