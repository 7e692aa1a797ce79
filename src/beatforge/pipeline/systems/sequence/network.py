"""Our own classifier: an encoder for each beat, then dilated convolutions along the beats."""

from beatforge.pipeline.training.beat_networks import ShapeNetwork
from beatforge.runners.beat_rows import WIDTH
from beatforge.runners.labels import AAMI_CLASSES


class Network(ShapeNetwork):
    inputs, outputs = WIDTH, len(AAMI_CLASSES)
