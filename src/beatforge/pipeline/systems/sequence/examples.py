"""The classifier's examples: strips of recorded and synthetic rhythms, with a label a beat."""

import numpy as np
from numpy.random import Generator

from beatforge.pipeline.training.examples import Example, placed
from beatforge.pipeline.training.synthetic import SyntheticExamples
from beatforge.runners.beat_rows import describe_beats
from beatforge.runners.labels import UNLABELLED

BEATS = 96
MISSED_SHARE = 0.1  # of the strips lose some beats, as they would to a detector


class Examples(SyntheticExamples):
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
        return placed({"input": rows, "target": target.clip(0), "weight": weight}, BEATS, rng)
