"""The 1-D CNN's examples: the samples around one beat, with its class."""

import numpy as np

from beatforge.dsp.windows import around
from beatforge.pipeline.training.single_beats import MIDDLE, SingleBeatExamples
from beatforge.runners.segment import OFFSETS


class Examples(SingleBeatExamples):
    def as_input(self, second: np.ndarray) -> np.ndarray:
        return around(second, MIDDLE, OFFSETS)[0]
