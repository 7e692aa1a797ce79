"""Our timing model: dilated convolutions along the intervals."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from torch import Tensor

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.augmentation import log_uniform
from beatforge.pipeline.data.intervals import Intervals, load_samplers
from beatforge.pipeline.data.noise import pick
from beatforge.pipeline.systems.timing.settings import Settings
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.classifying import binary_loss, class_loss
from beatforge.pipeline.training.layers import MeasureNetwork
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import timing as runner
from beatforge.runners.labels import UNLABELLED, V
from beatforge.runners.timing import CLASSES, WIDTH, describe_intervals

BEATS = 256
SHORT_SHARE = 0.25  # a strip, or the past of a stream
STRETCH = (0.8, 1.25)
MARKED_SHARE = 0.5  # of the examples come with their V beats, as from the classifier


class Examples(examples.Examples):
    """Runs of intervals, as a detector or a watch would give them."""

    model: Settings

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        self.samplers = {n: load_samplers(data, job, split, n) for n in job.model.databases}

    def draw(self, rng: Generator) -> examples.Example:
        samplers = self.samplers[pick(self.model.databases, rng)]
        count = round(log_uniform(8, BEATS, rng)) if rng.random() < SHORT_SHARE else BEATS
        intervals = samplers[rng.integers(len(samplers))].window(count, rng)
        times_s, target, fibrillation = np.cumsum(intervals.rr_s, dtype=float), *intervals[1:]
        if self.augmented:
            times_s, target, fibrillation = self._remeasure(times_s, intervals, rng)
        ventricular = None
        if rng.random() < MARKED_SHARE:
            missed, false = (log_uniform(*each, rng) for each in ((0.01, 0.5), (1e-4, 0.03)))
            ventricular = rng.random(len(target)) < np.where(target == V, 1 - missed, false)
        emphasis = np.sqrt(BEATS / len(target))  # or short runs are lost
        example = {
            "input": describe_intervals(times_s, ventricular),
            "target": target.clip(0, len(CLASSES) - 1),
            "weight": emphasis * np.isin(target, range(len(CLASSES))),
            "fibrillation": fibrillation.clip(0),
            "fibrillation_weight": emphasis * (fibrillation != UNLABELLED),
        }
        return examples.placed(example, BEATS, rng)

    def _remeasure(
        self, times_s: np.ndarray, intervals: Intervals, rng: Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Change the rate, jitter the times, and at random miss and add beats."""
        jitter_s = rng.normal(0, log_uniform(0.001, 0.012, rng), len(times_s))
        times_s = times_s * log_uniform(*STRETCH, rng) + jitter_s
        if rng.random() >= self.model.faults:
            return times_s, intervals.target, intervals.fibrillation
        missed, split = (rng.random(len(times_s)) < log_uniform(0.002, 0.06, rng) for _ in range(2))
        missed[0] = split[0] = False
        false_s = times_s - rng.uniform(0.25, 0.75, len(times_s)) * np.diff(times_s, prepend=0)
        kept = np.column_stack([split, ~missed])
        pairs = (false_s, times_s), (UNLABELLED, intervals.target), (intervals.fibrillation,) * 2
        times_s, target, fibrillation = (
            np.stack(np.broadcast_arrays(*each), 1)[kept] for each in pairs
        )
        return times_s, target, fibrillation


class Network(MeasureNetwork):
    inputs, outputs = WIDTH, len(CLASSES) + 1


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, known = output[..., -1], batch["fibrillation_weight"] > 0
        loss = binary_loss(logits, batch, "fibrillation") + class_loss(output[..., :-1], batch)
        return Step(loss, logits.sigmoid()[known] > model.threshold, batch["fibrillation"][known])

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": model.model_dump(include={"threshold", "shortest_beats"}),
        "input": {"shape": ["batch", "beats", runner.WIDTH]},
        "output": {"shape": ["batch", "beats", len(runner.CLASSES) + 1]},
        "labels": [*runner.CLASSES, "fibrillation"],
    }
