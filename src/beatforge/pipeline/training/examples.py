"""Endless, reproducible training examples."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import ClassVar

import numpy as np
from lightning import LightningDataModule
from torch.utils.data import DataLoader, Dataset, Sampler

from beatforge.dsp.filters import TINY
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel, Training
from beatforge.pipeline.config.sets import NoiseCut
from beatforge.pipeline.data.augmentation import handling
from beatforge.pipeline.data.noise import NoiseBank, pick
from beatforge.pipeline.data.records import Record, load_split
from beatforge.runners.runtime import Network

Example = dict[str, np.ndarray]

ECHO_SPAN = 2000


class Examples(Dataset[Example], ABC):
    """Example `i` depends on the seed and `i` alone, so a resumed run sees what it would have."""

    fs: ClassVar[float]  # the rate at which the recipe adds noise
    model: NeuralModel

    def __init__(self, data: Path, job: Job, split: str) -> None:
        assert isinstance(job.model, NeuralModel)
        self.job, self.model, self.augmented = job, job.model, split == "train"
        self.noise = data, NoiseCut.of(job.data, split)

    @cached_property
    def bank(self) -> NoiseBank:
        return NoiseBank(*self.noise, self.fs)

    def __getitem__(self, index: int) -> Example:
        example = self.draw(np.random.default_rng([self.job.seed, index]))
        return {name: values.astype(np.float32) for name, values in example.items()}

    def artefacts(self, power: float, size: int, rng: np.random.Generator) -> np.ndarray | float:
        """Handling artefacts for a signal of this `power`, in the model's share of the examples."""
        share = self.model.noise.artefacts
        if share and rng.random() < share:
            return np.sqrt(8 * power) * handling(size, self.fs, rng)
        return 0

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Example:
        """Make one example. The network's input is under the key `input`."""


class RecordExamples(Examples):
    """Examples from records that are drawn as the model's `databases` say."""

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        self.sources: dict[str, list[Record]] = {name: [] for name in job.model.databases}
        for record in self.chosen(load_split(data, job, split)):
            self.sources[record.database].append(self.as_source(record))

    def chosen(self, records: list[Record]) -> list[Record]:
        return records

    def as_source(self, record: Record) -> Record:
        """Do once the work that every example from `record` needs."""
        return record

    def any_source(self, rng: np.random.Generator) -> Record:
        records = self.sources[pick(self.job.model.databases, rng)]
        return records[rng.integers(len(records))]


def scaling(runner: ModuleType) -> dict[str, float]:
    """For a release: the rate of a runner's input, and the constants by which it is scaled."""
    names = ("FS", "BASELINE_WIDTH", "LEVEL_WIDTH", "LIMIT")
    return {name.lower(): getattr(runner, name) for name in names if hasattr(runner, name)}


def balanced_weights(flags: np.ndarray, power: float, weights: np.ndarray | int = 1) -> np.ndarray:
    """For each row, its weight times its rarest class's to the minus `power`. None is a class."""
    flags = np.column_stack([flags, ~flags.any(axis=1)]) * np.reshape(weights, (-1, 1))
    return (flags * flags.sum(axis=0).clip(TINY) ** -power).max(axis=1)


def placed(example: Example, length: int, rng: np.random.Generator) -> Example:
    """Crop or zero-pad the rows to `length` at a random offset. Zeros are a recording's ends."""
    spare = length - len(example["input"])
    first = int(rng.integers(abs(spare) + 1))
    if spare < 0:
        return {name: values[first : first + length] for name, values in example.items()}
    return {
        name: np.pad(values, [(first, spare - first), (0, 0)][: values.ndim])
        for name, values in example.items()
    }


class EpochSampler(Sampler[int]):
    """Gives each epoch the next `count` indices, each of them `echoes` times."""

    def __init__(self, count: int, echoes: int) -> None:
        self.count, self.echoes, self.epoch = count, echoes, 0

    def set_epoch(self, epoch: int) -> None:
        self.epoch = epoch

    def __iter__(self) -> Iterator[int]:
        # An echo follows its example by up to ECHO_SPAN, so that new ones come at a steady pace.
        delays = np.random.default_rng(self.epoch).uniform(0, ECHO_SPAN, (self.count, self.echoes))
        delays[:, 0] = 0
        order = np.argsort(np.arange(self.count)[:, None] + delays, axis=None) // self.echoes
        yield from (self.epoch * self.count + order).tolist()

    def __len__(self) -> int:
        return self.count * self.echoes


class WithTeacher(Dataset[Example]):
    """Adds a teacher's output for each input, under the key `teacher_output`."""

    def __init__(self, examples: Examples, teacher: Network) -> None:
        self.examples, self.teacher = examples, teacher

    def __getitem__(self, index: int) -> Example:
        example = self.examples[index]
        return example | {"teacher_output": self.teacher(example["input"][None])[0]}


class Cached(Dataset[Example]):
    """Keeps the latest examples, so that an echo costs nothing to make."""

    def __init__(self, examples: Dataset[Example]) -> None:
        self.examples = examples
        self.latest: dict[int, Example] = {}

    def __getitem__(self, index: int) -> Example:
        if index not in self.latest:
            self.latest[index] = self.examples[index]
            if len(self.latest) > ECHO_SPAN + 1:
                del self.latest[next(iter(self.latest))]
        return self.latest[index]


class ExamplesModule(LightningDataModule):
    def __init__(self, train: Dataset[Example], validation: Examples, settings: Training) -> None:
        super().__init__()
        self.train, self.settings = Cached(train) if settings.echoes > 1 else train, settings
        self.validation = [validation[index] for index in range(settings.validation_examples)]

    def train_dataloader(self) -> DataLoader[Example]:
        indices = EpochSampler(self.settings.examples_per_epoch, self.settings.echoes)
        if self.trainer:  # on resuming, Lightning fetches a batch before it sets the epoch
            indices.set_epoch(self.trainer.global_step // self.settings.steps_per_epoch)
        size, workers = self.settings.batch_size, self.settings.loader_workers
        return DataLoader(self.train, size, sampler=indices, num_workers=workers)

    def val_dataloader(self) -> DataLoader[Example]:
        return DataLoader(self.validation, self.settings.batch_size)  # type: ignore[arg-type]
