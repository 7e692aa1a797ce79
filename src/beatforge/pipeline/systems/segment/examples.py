"""How the 1-D CNN learns: the samples around one beat in, its class out."""

import numpy as np

from beatforge.dsp.windows import around
from beatforge.pipeline.training.single_beats import MIDDLE, SecondExamples
from beatforge.runners.segment import OFFSETS


class Examples(SecondExamples):
    def as_input(self, second: np.ndarray) -> np.ndarray:
        return around(second, MIDDLE, OFFSETS)[0]
