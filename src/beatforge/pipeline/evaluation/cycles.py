"""The ConvBiLSTM under its paper's protocol: scores for each sample of reference cycles."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.cycles import PADDING, CycleLabeller
from beatforge.analysis.release import Release
from beatforge.dsp.wavelets import WAVELETS, denoise
from beatforge.pipeline.config import CyclesModel, Job
from beatforge.pipeline.data.cycles import Cycles, complete_cycles, load_cycles
from beatforge.pipeline.data.waves import load_leads
from beatforge.pipeline.evaluation.tables import rates, write_table


def evaluate_cycle_labeller(job: Job, data: Path, release: Release, out: Path) -> dict[str, Any]:
    model = job.model
    assert isinstance(model, CyclesModel)
    automatic = load_cycles(data, job, "test")
    marked = [complete_cycles(load_leads(data, "qtdb", each.name)[0]) for each in automatic]
    split = "unseen_patients" if model.by_patient else "by_beat"
    sets = {
        split: (automatic, "int8"),
        f"{split}_float": (automatic, "float"),
        f"{split}_expert": ([each for each in marked if len(each.edges)], "int8"),
    }
    write_table(out / "wavelets.csv", wavelet_snrs(load_cycles(data, job, "train")))
    return {
        name: score_cycles(release.runner(model.role, build), records, model)
        for name, (records, build) in sets.items()
        if records
    }


def score_cycles(label: CycleLabeller, records: list[Cycles], model: CyclesModel) -> dict[str, Any]:
    """Each class against the rest, and their mean F1. Padding is no class of its own."""
    found = np.concatenate([label(each.signal, each.bounds) for each in records])
    wanted = np.concatenate([each.targets(model) for each in records])
    scores = {}
    for index, name in enumerate(model.classes):
        if name != PADDING:
            tp = np.sum((found == index) & (wanted == index))
            scores[name] = rates(tp, np.sum(found == index) - tp, np.sum(wanted == index) - tp)
    mean_f1 = round(float(np.mean([each["f1"] for each in scores.values()])), 3)
    return {"cycles": len(wanted), "mean_f1": mean_f1, **scores}


def wavelet_snrs(records: list[Cycles]) -> pd.DataFrame:
    """The paper's output SNR: the denoised signal's power over that of what was taken out."""

    def snr_db(signal: np.ndarray, wavelet: str) -> float:
        denoised = denoise(signal, wavelet)
        return 10 * np.log10(denoised.var() / np.var(denoised - signal))

    means = [np.mean([snr_db(each.signal, wavelet) for each in records]) for wavelet in WAVELETS]
    return pd.DataFrame({"wavelet": WAVELETS, "snr_db": np.array(means, float)})
