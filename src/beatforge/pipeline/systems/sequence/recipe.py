"""Our own classifier: an encoder for each beat, then dilated convolutions along the beats."""

from typing import Any

import numpy as np
from numpy.random import Generator

from beatforge.pipeline.systems.sequence.settings import Settings
from beatforge.pipeline.training import classifying
from beatforge.pipeline.training.examples import Example, placed
from beatforge.pipeline.training.layers import ShapeNetwork
from beatforge.pipeline.training.synthetic import SyntheticExamples
from beatforge.runners.beat_rows import WIDTH, describe_beats
from beatforge.runners.labels import AAMI_CLASSES, UNLABELLED

BEATS = 96
MISSED_SHARE = 0.1  # of the strips lose some beats, as they would to a detector
objective = classifying.objective


class Examples(SyntheticExamples):
    """Strips of recorded and synthetic rhythms, with a label a beat."""

    model: Settings

    def draw(self, rng: Generator) -> Example:
        index, time_s, _ = self.any_beat(rng)
        plan = self.as_recorded(index, time_s, BEATS, rng)
        self.synthesize(plan, rng)
        strip, kept = self.render(index, plan, rng), np.ones(len(plan), bool)
        if self.augmented:
            strip = self.rerecord(strip, self.noise_for(strip, rng), rng)
            kept[1:] = rng.random(len(plan) - 1) > (0.03 if rng.random() < MISSED_SHARE else 0)
        rows, target = describe_beats(strip.signal, strip.fs, strip.beats[kept]), plan.target[kept]
        weight = (target != UNLABELLED) * np.sqrt(BEATS / len(rows))  # or short strips are lost
        weight *= np.array([self.model.class_weights.get(each, 1) for each in AAMI_CLASSES])[target]
        return placed({"input": rows, "target": target.clip(0), "weight": weight}, BEATS, rng)


class Network(ShapeNetwork):
    inputs, outputs = WIDTH, len(AAMI_CLASSES)


def describe(model: Settings) -> dict[str, Any]:
    return classifying.describe_sequence(model.classes)
