"""A timing model's F1 by duration of fibrillation, on the validation records."""

from pathlib import Path
from typing import Any

import numpy as np

from beatforge.errors import InputError
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import load_split
from beatforge.pipeline.steps.roles.episodes import from_intervals, pooled_f1

MISSED_SHARE = 0.02


class Validation:
    def __init__(self, job: Job, data: Path) -> None:
        marked = [each for each in load_split(data, job, "validation") if any(each.episodes.names)]
        rng = np.random.default_rng(0)
        self.sets = {
            "clean": [(each, each.beats) for each in marked],
            "noisy": [(r, r.beats[rng.random(len(r.beats)) > MISSED_SHARE]) for r in marked],
        }
        if not marked:
            raise InputError(f"{job.name}: its validation records need marks of rhythm")

    def score(self, timing: Any) -> dict[str, float]:
        return {
            name: pooled_f1(from_intervals(timing, *each) for each in records)
            for name, records in self.sets.items()
        }
