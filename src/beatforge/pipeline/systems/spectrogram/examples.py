"""How the spectrogram CNN learns: as the 1-D CNN does, from a picture of each beat."""

import numpy as np

from beatforge.pipeline.systems.spectrogram.settings import Settings
from beatforge.pipeline.training.single_beats import MIDDLE, SecondExamples
from beatforge.runners import spectrogram as runner


class Examples(SecondExamples):
    model: Settings

    def as_input(self, second: np.ndarray) -> np.ndarray:
        return runner.images(second, MIDDLE, self.model.image)[0]
