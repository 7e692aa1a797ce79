"""Endless, reproducible training examples."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from lightning import LightningDataModule
from torch.utils.data import DataLoader, Dataset, Sampler

from beatforge.pipeline.config import Job, Training
from beatforge.pipeline.data.noise import pick
from beatforge.pipeline.data.records import Record, load_split

Example = dict[str, np.ndarray]


class Examples(Dataset[Example], ABC):
    """Example `i` depends on the seed and `i` alone, so a resumed run sees what it would have."""

    def __init__(self, data: Path, job: Job, split: str) -> None:
        self.job = job
        self.sources: dict[str, list[Record]] = {name: [] for name in job.model.databases}
        for record in load_split(data, job, split):
            self.sources[record.database].append(self.as_source(record))

    def __getitem__(self, index: int) -> Example:
        rng = np.random.default_rng([self.job.seed, index])
        records = self.sources[pick(self.job.model.databases, rng)]
        example = self.draw(records[rng.integers(len(records))], rng)
        return {name: values.astype(np.float32) for name, values in example.items()}

    @abstractmethod
    def as_source(self, record: Record) -> Record:
        """Do once the work that every example from `record` needs."""

    @abstractmethod
    def draw(self, source: Record, rng: np.random.Generator) -> Example:
        """Make one example. The network's input is under the key `input`."""


class FreshIndices(Sampler[int]):
    """Gives each epoch the next `count` indices."""

    def __init__(self, count: int) -> None:
        self.count, self.epoch = count, 0

    def set_epoch(self, epoch: int) -> None:
        self.epoch = epoch

    def __iter__(self) -> Iterator[int]:
        yield from range(self.epoch * self.count, (self.epoch + 1) * self.count)

    def __len__(self) -> int:
        return self.count


class ExamplesModule(LightningDataModule):
    def __init__(self, train: Examples, validation: Examples, settings: Training) -> None:
        super().__init__()
        self.train, self.settings = train, settings
        self.validation = [validation[index] for index in range(settings.validation_examples)]

    def train_dataloader(self) -> DataLoader[Example]:
        indices = FreshIndices(self.settings.examples_per_epoch)
        if self.trainer:  # on resuming, Lightning fetches a batch before it sets the epoch
            indices.set_epoch(self.trainer.global_step // self.settings.steps_per_epoch)
        workers = self.settings.loader_workers
        return DataLoader(
            self.train, self.settings.batch_size, sampler=indices, num_workers=workers
        )

    def val_dataloader(self) -> DataLoader[Example]:
        return DataLoader(self.validation, self.settings.batch_size)  # type: ignore[arg-type]
