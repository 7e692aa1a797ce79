"""The ConvBiLSTM's examples: one cycle, with the class of each sample."""

from pathlib import Path

import numpy as np

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.cycles import load_cycles
from beatforge.pipeline.systems.cycles.settings import Settings
from beatforge.pipeline.training import examples
from beatforge.runners import cycles as runner


class Examples(examples.Examples):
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
