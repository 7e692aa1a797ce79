"""Labelling each sample of reference cycles with its wave, as Nurmaini et al. (2021) score it."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.dsp.wavelets import WAVELETS, denoise
from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import CycleModel
from beatforge.pipeline.data.cycles import Cycles, complete_cycles, load_cycles
from beatforge.pipeline.data.waves import load_leads
from beatforge.pipeline.results.tables import read_scores, write_table
from beatforge.pipeline.tasks import EvaluationRun, Task, Validation
from beatforge.runners.cycles import PADDING, CycleLabeller
from beatforge.scoring.matching import rates


class CycleLabels(Task):
    comparison = "delineation"
    main_scores = ("unseen_patients.mean_f1", "by_beat.mean_f1")

    def validation(self, job: Job, data: Path) -> Validation:
        model, records = job.model, load_cycles(data, job, "validation")
        assert isinstance(model, CycleModel)
        return Validation(lambda label: {"clean": score_cycles(label, records, model)["mean_f1"]})

    def test_lists(self, job: Job) -> Lists:
        return {"qtdb": ("all",)}

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        model = run.job.model
        assert isinstance(model, CycleModel)
        automatic = load_cycles(run.data, run.job, "test")
        marked = [complete_cycles(load_leads(run.data, "qtdb", each.name)[0]) for each in automatic]
        split = "unseen_patients" if model.by_patient else "by_beat"
        sets = {
            split: (automatic, "int8"),
            f"{split}_float": (automatic, "float"),
            f"{split}_expert": ([each for each in marked if len(each.edges)], "int8"),
        }
        snrs = wavelet_snrs(load_cycles(run.data, run.job, "train"), model.shrinkage)
        write_table(run.out / "wavelets.csv", snrs)
        return {
            name: score_cycles(run.runner(build), records, model)
            for name, (records, build) in sets.items()
            if records
        }

    def compare(self, evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
        rows = [
            (name, group, each["cycles"], each["mean_f1"])
            for name, folder in evaluations.items()
            for group, each in read_scores(folder).items()
            if "cycles" in each
        ]
        columns = ["model", "set", "cycles", "mean_f1"]
        write_table(out / "cycles.csv", pd.DataFrame(rows, columns=columns))


def score_cycles(label: CycleLabeller, records: list[Cycles], model: CycleModel) -> dict[str, Any]:
    """The rates of each class but padding against the rest, sample by sample, and their mean F1."""
    found = np.concatenate([label(each.signal, each.bounds) for each in records])
    wanted = np.concatenate([each.targets(model) for each in records])
    scores = {}
    for index, name in enumerate(model.classes):
        if name != PADDING:
            tp = np.sum((found == index) & (wanted == index))
            scores[name] = rates(tp, np.sum(found == index) - tp, np.sum(wanted == index) - tp)
    mean_f1 = round(float(np.mean([each["f1"] for each in scores.values()])), 3)
    return {"cycles": len(wanted), "mean_f1": mean_f1, **scores}


def wavelet_snrs(records: list[Cycles], shrinkage: str = "soft") -> pd.DataFrame:
    """The paper's output SNR: the denoised signal's power over that of what was taken out."""

    def snr_db(signal: np.ndarray, wavelet: str) -> float:
        denoised = denoise(signal, wavelet, shrinkage)
        return 10 * np.log10(denoised.var() / np.var(denoised - signal))

    means = [np.mean([snr_db(each.signal, wavelet) for each in records]) for wavelet in WAVELETS]
    return pd.DataFrame({"wavelet": WAVELETS, "snr_db": np.array(means, float)})
