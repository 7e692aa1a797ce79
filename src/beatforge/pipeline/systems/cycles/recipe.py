"""The stacked convolutions and BiLSTM of Nurmaini et al. (2021)."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import PositiveInt, validate_call
from torch import Tensor, nn
from torch.nn import functional

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.cycles import load_cycles
from beatforge.pipeline.systems.cycles.settings import Settings
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import cycles as runner


class Examples(examples.Examples):
    """One cycle, with the class of each sample."""

    fs = runner.FS
    model: Settings

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        records = load_cycles(data, job, split)
        self.inputs = np.concatenate(
            [runner.cut_cycles(r.signal, r.bounds, **self.model.preparation) for r in records]
        )
        self.targets = np.concatenate([record.targets(self.model) for record in records])

    def draw(self, rng: np.random.Generator) -> examples.Example:
        index = rng.integers(len(self.inputs))
        return {"input": self.inputs[index], "target": self.targets[index]}


class Network(nn.Module):
    """Maps (batch, samples) to (batch, samples, classes + 1) logits; the last is for padding.

    The paper's ablations have no `filters`, and one of them is not `bidirectional`.
    """

    @validate_call
    def __init__(
        self,
        filters: list[PositiveInt],
        units: PositiveInt,
        bidirectional: bool,
        classes: PositiveInt,
    ) -> None:
        super().__init__()
        widths = [1, *filters]
        self.features = nn.Sequential(
            *(nn.Sequential(nn.Conv1d(a, b, 3, padding=1), nn.ReLU()) for a, b in pairwise(widths))
        )
        self.lstm = nn.LSTM(widths[-1], units, batch_first=True, bidirectional=bidirectional)
        self.head = nn.Linear(units * (1 + bidirectional), classes + 1)

    def forward(self, cycles: Tensor) -> Tensor:
        return self.head(self.lstm(self.features(cycles[:, None]).transpose(1, 2))[0])


def objective(model: Settings) -> Objective:
    judged = {name: index for index, name in enumerate(model.classes) if name != runner.PADDING}

    def step(output: Tensor, batch: Batch) -> Step:
        logits, target = output.flatten(0, 1), batch["target"].long().flatten()
        loss = functional.cross_entropy(logits, target)
        return Step(loss, logits.argmax(dim=1), target, len(model.classes), judged)

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": model.preparation,
        "input": {"shape": ["batch", runner.LENGTH], **examples.scaling(runner)},
        "output": {"shape": ["batch", runner.LENGTH, len(model.classes)]},
        "labels": list(model.classes),
    }
