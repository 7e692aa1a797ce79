"""How the 1-D CNN learns: the samples around one beat in, its class out."""

from dataclasses import replace
from typing import Any

import numpy as np

from beatforge.analysis import segment
from beatforge.dsp.windows import around, span
from beatforge.pipeline.config import PublishedClassifierModel, SegmentModel, SpectrogramModel
from beatforge.pipeline.data.noise import signal_power
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.training import classifying
from beatforge.pipeline.training.classifying import objective
from beatforge.pipeline.training.examples import Example

__all__ = ["Examples", "describe", "objective"]

MIDDLE = np.array([segment.FS // 2])
SCALING = {
    "fs": segment.FS,
    "baseline_width": segment.BASELINE_WIDTH,
    "level_width": segment.LEVEL_WIDTH,
    "limit": segment.LIMIT,
}


class Examples(classifying.BeatExamples):
    fs = segment.FS
    model: SegmentModel | SpectrogramModel

    def as_source(self, record: Record) -> Record:
        return replace(record.with_signal(segment.prepare(record.signal, record.fs)), fs=segment.FS)

    def draw(self, rng: np.random.Generator) -> Example:
        index, time_s, target = self.any_beat(rng)
        if self.varied:
            time_s += self.model.jitter_s * rng.uniform(-1, 1)
        centre = np.array([round(time_s * segment.FS)])
        second = around(self.sources[index].signal, centre, span(MIDDLE[0]))[0]
        if self.varied and rng.random() < self.model.noise.share:
            power = signal_power(second, segment.FS, MIDDLE)
            second = second + self.bank.draw(self.model.noise, power, len(second), rng)
        return {"input": self.as_input(second), "target": np.array(target), "weight": np.ones(())}

    def as_input(self, second: np.ndarray) -> np.ndarray:
        return around(second, MIDDLE, segment.OFFSETS)[0]


def describe(model: PublishedClassifierModel) -> dict[str, Any]:
    return {
        "settings": {},
        "input": {"shape": ["batch", len(segment.OFFSETS)], **SCALING},
        "output": {"shape": ["batch", len(model.classes)]},
        "labels": list(model.classes),
    }
