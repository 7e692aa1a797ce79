"""The spectrogram CNN's examples: an image of one beat, with its class."""

import numpy as np

from beatforge.pipeline.systems.spectrogram.settings import Settings
from beatforge.pipeline.training.single_beats import MIDDLE, SingleBeatExamples
from beatforge.runners import spectrogram as runner


class Examples(SingleBeatExamples):
    model: Settings

    def as_input(self, second: np.ndarray) -> np.ndarray:
        return runner.images(second, MIDDLE, self.model.image)[0]
