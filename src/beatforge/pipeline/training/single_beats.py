"""Examples for the classifiers that see one beat at a time: the second around it."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from beatforge.dsp.windows import around, span
from beatforge.pipeline.config.models import PublishedClassifierModel
from beatforge.pipeline.data.noise import signal_power
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.training.classifying import BeatExamples
from beatforge.pipeline.training.examples import Example
from beatforge.runners import beat_windows

MIDDLE = np.array([beat_windows.FS // 2])
SCALING = {
    "fs": beat_windows.FS,
    "baseline_width": beat_windows.BASELINE_WIDTH,
    "level_width": beat_windows.LEVEL_WIDTH,
    "limit": beat_windows.LIMIT,
}


class SingleBeatExamples(BeatExamples):
    fs = beat_windows.FS
    model: PublishedClassifierModel

    def as_source(self, record: Record) -> Record:
        return replace(
            record.with_signal(beat_windows.prepare(record.signal, record.fs)), fs=beat_windows.FS
        )

    def draw(self, rng: np.random.Generator) -> Example:
        index, time_s, target = self.any_beat(rng)
        if self.augmented:
            time_s += self.model.jitter_s * rng.uniform(-1, 1)
        centre = np.array([round(time_s * beat_windows.FS)])
        second = around(self.sources[index].signal, centre, span(MIDDLE[0]))[0]
        if self.augmented and rng.random() < self.model.noise.share:
            power = signal_power(second, beat_windows.FS, MIDDLE)
            second = second + self.bank.draw(self.model.noise, power, len(second), rng)
        return {"input": self.as_input(second), "target": np.array(target), "weight": np.ones(())}

    @abstractmethod
    def as_input(self, second: np.ndarray) -> np.ndarray:
        """The network's input for the beat in the `MIDDLE`."""
