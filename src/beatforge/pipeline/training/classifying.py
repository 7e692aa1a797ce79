"""What the recipes of all classifiers share: drawing beats, and the loss."""

from abc import abstractmethod
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from beatforge.dsp.windows import around, span
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import ClassifierModel, PublishedClassifierModel
from beatforge.pipeline.data.beats import load_beats
from beatforge.pipeline.data.noise import pick, signal_power
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.training.examples import Example, Examples, scaling
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import beat_rows, beat_windows

TEMPERATURE = 2  # so that a teacher's second choice counts too (Hinton et al. 2015)
MIDDLE = np.array([beat_windows.FS // 2])
SCALING = scaling(beat_windows)


class BeatExamples(Examples):
    """Examples around beats that are drawn as the model's `balancing` says."""

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        beats = load_beats(data, job, split)
        self.sources = [self.as_source(record) for record in beats.records]
        databases = np.array([record.database for record in beats.records])[beats.table["record"]]
        self.pools = {
            name: (
                list(rows[["record", "time_s", "target"]].itertuples(index=False, name=None)),
                rows["weight"].cumsum().to_numpy(),
            )
            for name, rows in beats.table.groupby(databases)
        }
        self.shares = {name: job.model.databases[name] for name in self.pools}

    @abstractmethod
    def as_source(self, record: Record) -> Record:
        """Do once the work that every example from `record` needs."""

    def any_beat(self, rng: Generator) -> tuple[int, float, int]:
        """The index of its source, its time and its class."""
        rows, bounds = self.pools[pick(self.shares, rng)]
        return rows[np.searchsorted(bounds, rng.random() * bounds[-1])]


def class_loss(logits: Tensor, batch: Batch, teacher_share: float = 0) -> Tensor:
    """Cross-entropy averaged by each beat's `weight`, blended with distillation from a teacher."""
    target, weight = batch["target"].long().flatten(), batch["weight"].flatten()
    rows = logits.flatten(end_dim=-2)
    losses = functional.cross_entropy(rows, target, reduction="none")
    if "teacher_output" in batch:
        taught = (batch["teacher_output"].reshape(rows.shape) / TEMPERATURE).softmax(dim=1)
        distillation = functional.cross_entropy(rows / TEMPERATURE, taught, reduction="none")
        losses = losses.lerp(TEMPERATURE**2 * distillation, teacher_share)
    return (losses * weight).sum() / weight.sum().clamp(min=1)


def binary_loss(logits: Tensor, batch: Batch, name: str) -> Tensor:
    """Weighted binary cross-entropy against the batch's `name` and `name_weight`."""
    target, weight = batch[name], batch[f"{name}_weight"]
    total = functional.binary_cross_entropy_with_logits(logits, target, weight, reduction="sum")
    return total / weight.sum().clamp(min=1)


def objective(model: ClassifierModel) -> Objective:
    names = list(model.classes)
    judged = {name: names.index(name) for name in model.judged_classes}
    return class_objective(len(names), judged, model.teacher_share)


def class_objective(count: int, judged: dict[str, int], teacher_share: float = 0) -> Objective:
    def step(logits: Tensor, batch: Batch) -> Step:
        logits, target = logits.reshape(-1, count), batch["target"].long().flatten()
        loss, known = class_loss(logits, batch, teacher_share), batch["weight"].flatten() > 0
        return Step(loss, logits.argmax(dim=1)[known], target[known], count, judged)

    return step


def describe_sequence(classes: Collection[str]) -> dict[str, Any]:
    """For a release: a network that is given a row for each beat, and labels each."""
    return {
        "settings": {},
        "input": {
            "shape": ["batch", "beats", beat_rows.WIDTH],
            "fs": beat_rows.FS,
            "traces": beat_rows.TRACES,
            "offsets": beat_rows.OFFSETS[[0, -1]].tolist(),
            "measures": beat_rows.MEASURES,
        },
        "output": {"shape": ["batch", "beats", len(classes)]},
        "labels": list(classes),
    }


class SingleBeatExamples(BeatExamples):
    fs = beat_windows.FS
    model: PublishedClassifierModel

    def as_source(self, record: Record) -> Record:
        prepared = beat_windows.prepare(record.signal, record.fs)
        return replace(record.with_signal(prepared), fs=beat_windows.FS)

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
