"""How the ConvBiLSTM learns: one cycle in, the class of each of its samples out."""

from pathlib import Path
from typing import Any

import numpy as np
from torch import Tensor
from torch.nn import functional

from beatforge.analysis import cycles
from beatforge.pipeline.config import CyclesModel, Job
from beatforge.pipeline.data.cycles import load_cycles
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.learner import Batch, Objective, Step


class Examples(examples.Examples):
    fs = cycles.FS
    model: CyclesModel

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        records, wavelet = load_cycles(data, job, split), self.model.wavelet
        self.inputs = np.concatenate(
            [cycles.cut_cycles(r.signal, r.bounds, wavelet) for r in records]
        )
        self.targets = np.concatenate([record.targets(self.model) for record in records])

    def draw(self, rng: np.random.Generator) -> examples.Example:
        index = rng.integers(len(self.inputs))
        return {"input": self.inputs[index], "target": self.targets[index]}


def objective(model: CyclesModel) -> Objective:
    judged = {name: index for index, name in enumerate(model.classes) if name != cycles.PADDING}

    def step(output: Tensor, batch: Batch) -> Step:
        logits, target = output.flatten(0, 1), batch["target"].long().flatten()
        loss = functional.cross_entropy(logits, target)
        return Step(loss, logits.argmax(dim=1), target, len(model.classes), judged)

    return step


def describe(model: CyclesModel) -> dict[str, Any]:
    return {
        "settings": {"wavelet": model.wavelet},
        "input": {
            "shape": ["batch", cycles.LENGTH],
            "fs": cycles.FS,
            "baseline_width": cycles.BASELINE_WIDTH,
            "level_width": cycles.LEVEL_WIDTH,
        },
        "output": {"shape": ["batch", cycles.LENGTH, len(model.classes)]},
        "labels": list(model.classes),
    }
