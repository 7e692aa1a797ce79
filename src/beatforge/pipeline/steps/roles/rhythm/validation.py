"""A rhythm model's F1s on the validation records, end to end."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.classification import Classifier
from beatforge.analysis.review import hear
from beatforge.analysis.table import texts_of
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import load_records
from beatforge.pipeline.steps.roles.classifier import validation
from beatforge.pipeline.steps.roles.episodes import Analysed, pooled_f1
from beatforge.pipeline.training.foundation import runners_under
from beatforge.runners.labels import AAMI_CLASSES, FIBRILLATION
from beatforge.scoring import classification
from beatforge.scoring.rates import rates


class Validation:
    def __init__(self, job: Job, data: Path) -> None:
        self.beats, self.models = validation.Validation(job, data).sets, runners_under(job.model)
        self.handheld = load_records(data, job.lists("validation", "strips"))

    def score(self, model: Any) -> dict[str, float]:
        """Of S and V, clean and noisy; and of fibrillation, in Holter leads and handheld strips."""
        models, scores = self.models | {"rhythm": model}, {}
        for name, beats in self.beats.items():
            analysed = [Analysed.of(models, record) for record in beats.records]
            outcomes = pd.concat(each.outcomes() for each in analysed)
            scores[name] = classification.summarise(outcomes, classification.AAMI)["mean_f1"]
            tallies = [each.atrial() for each in analysed if any(each.record.episodes.names)]
            if name == "clean" and any(each.episodes for each in tallies):
                scores["fibrillation"] = pooled_f1(tallies)
        if self.handheld:
            scores["handheld"] = strip_fibrillation(
                [Analysed.of(models, r) for r in self.handheld]
            )["f1"]
        return scores

    def calibration(self, model: Any) -> dict[str, float]:
        def logits(signal: np.ndarray, fs: float, positions: np.ndarray) -> np.ndarray:
            return model(hear(self.models, signal, fs, positions)).findings.classes

        classify = Classifier(logits, list(AAMI_CLASSES))
        return {"temperature": validation.fit_temperature(classify, self.beats["clean"])}


def strip_fibrillation(analysed: list[Analysed]) -> dict[str, float]:
    """A strip counts as called fibrillation if most of its beats are."""
    rhythms = [texts_of(each.beats, "rhythm") for each in analysed]
    called = np.array([2 * (each == FIBRILLATION).sum() > len(each) for each in rhythms])
    wanted = np.array([each.record.verdict == "af" for each in analysed])
    return rates(sum(called & wanted), sum(called & ~wanted), sum(~called & wanted))
