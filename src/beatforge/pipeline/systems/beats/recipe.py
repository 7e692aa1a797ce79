"""The network of our own classifier, on strips of a user's beats as the detector finds them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from torch import Tensor

from beatforge.analysis.annotation import Annotation
from beatforge.analysis.corrections import DELETED, SAME_BEAT_S
from beatforge.analysis.detection import as_finder
from beatforge.analysis.release import load_release
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import nearest
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import SHIPPED
from beatforge.pipeline.data import augmentation
from beatforge.pipeline.data.labelled import load_split
from beatforge.pipeline.data.noise import signal_power
from beatforge.pipeline.systems.beats.settings import Settings
from beatforge.pipeline.training import classifying, examples
from beatforge.pipeline.training.layers import ShapeNetwork
from beatforge.pipeline.training.learner import Objective
from beatforge.runners import beat_rows
from beatforge.runners.labels import AAMI_CLASSES, UNLABELLED

BEATS = 96
MARGIN = beat_rows.WIDE_FS  # samples beyond the outermost beats of a strip
STRETCH = (0.85, 1.2)


class Examples(examples.Examples):
    """Strips around beats that are drawn so that rare classes come more often."""

    fs = beat_rows.WIDE_FS
    model: Settings

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        find = as_finder(load_release().runner("detector"))
        self.sources: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        for each in load_split(data, job, split):
            leads = np.array([resample(lead, each.fs, self.fs) for lead in each.signals])
            found_s = find(each.signals[0], each.fs) / each.fs
            times_s, targets = with_context(each.annotation, found_s, self.model.classes)
            self.sources.append((leads, (times_s * self.fs).clip(0, leads.shape[1] - 1), targets))
        self.spots = [
            (index, beat)
            for index, (*_, targets) in enumerate(self.sources)
            for beat in np.flatnonzero(targets != UNLABELLED).tolist()
        ]
        targets = np.array([self.sources[index][2][beat] for index, beat in self.spots])
        each_class = np.eye(len(self.model.classes), dtype=bool)[targets]
        self.bounds = examples.balanced_weights(each_class, self.model.balance).cumsum()

    def draw(self, rng: Generator) -> examples.Example:
        index, anchor = self.spots[np.searchsorted(self.bounds, rng.random() * self.bounds[-1])]
        leads, beats, targets = self.sources[index]
        first = np.clip(anchor - rng.integers(BEATS), 0, max(len(beats) - BEATS, 0))
        beats, targets = beats[first : first + BEATS], targets[first : first + BEATS]
        start = max(int(beats[0]) - MARGIN, 0)
        leads = leads[:, start : int(beats[-1]) + MARGIN]
        strip = augmentation.Strip(self.fs, leads[0], beats - start, np.empty(0))
        if self.augmented:
            signal = augmentation.any_lead(leads, rng) if rng.random() < 0.5 else leads[0]
            strip = self._rerecorded(replace(strip, signal=signal), rng)
        rows = beat_rows.describe_beats(strip.signal, strip.fs, strip.beats)
        example = {"input": rows, "target": targets.clip(0), "weight": targets != UNLABELLED}
        return examples.placed(example, BEATS, rng)

    def _rerecorded(self, strip: augmentation.Strip, rng: Generator) -> augmentation.Strip:
        if rng.random() < self.model.noise.share:
            power = signal_power(strip.signal, strip.fs, strip.beats.astype(np.int64))
            noise = self.bank.draw(self.model.noise, power, len(strip.signal), rng)
            strip = replace(strip, signal=strip.signal + noise)
        strip = augmentation.vary_device(strip, rng)
        return replace(strip, fs=strip.fs * augmentation.log_uniform(*STRETCH, rng))


def with_context(
    annotation: Annotation, found_s: np.ndarray, classes: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """The times and targets of the labelled beats, among those found that the table leaves out."""
    listed_s = np.array([time_s for time_s, _ in annotation.beats])
    others_s = found_s[nearest(listed_s, found_s, SAME_BEAT_S) < 0]
    names = [label for _, label in annotation.beats if label != DELETED]
    targets = [classes.index(name) if name in classes else UNLABELLED for name in names]
    times_s = np.r_[annotation.times_s, others_s]
    order = np.argsort(times_s)
    return times_s[order], np.r_[targets, np.full(len(others_s), UNLABELLED)].astype(int)[order]


class Network(ShapeNetwork):
    inputs = beat_rows.WIDTH

    def __init__(self, classes: int, **sizes: Any) -> None:
        self.outputs = classes
        super().__init__(**sizes)


def adapted(weights: dict[str, Tensor], model: Settings) -> dict[str, Tensor]:
    """The shipped weights, with the output of the shipped class for each of the user's."""
    if model.start_from != SHIPPED:
        return weights
    rows = [list(AAMI_CLASSES).index(name) for name in model.starts_as]
    return weights | {name: weights[name][rows] for name in ("head.weight", "head.bias")}


def objective(model: Settings) -> Objective:
    count = len(model.classes)
    return classifying.class_objective(count, {str(index): index for index in range(count)})


def describe(model: Settings) -> dict[str, Any]:
    return classifying.describe_sequence(model.classes)
