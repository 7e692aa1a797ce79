"""A strip model's score on the validation strips."""

from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.analysis.signals import as_signal
from beatforge.analysis.verdict import judge_strip
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import Record, load_records
from beatforge.pipeline.progress import track
from beatforge.pipeline.training.foundation import runners_under
from beatforge.scoring import strips


class Validation:
    def __init__(self, job: Job, data: Path) -> None:
        self.records = load_records(data, job.lists("validation", "strips"))
        self.models = runners_under(job.model)

    def score(self, model: Any) -> dict[str, float]:
        counts = judge_records(self.models | {"strip": model}, self.records)
        return {"clean": strips.summarise(counts)["f1"]}


def judge_records(models: dict[str, Any], records: list[Record]) -> pd.DataFrame:
    """The confusion of their verdicts. One that is too short for any counts as called noisy."""
    found = [judge_strip(models, as_signal(r.signal, r.fs)) for r in track(records, "strip")]
    return strips.confusion([r.verdict for r in records], [each or "noisy" for each in found])
