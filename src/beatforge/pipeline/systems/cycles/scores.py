"""The paper's measures: F1 sample by sample, and the output SNR of each wavelet."""

from typing import Any

import numpy as np
import pandas as pd

from beatforge.dsp.wavelets import WAVELETS, denoise
from beatforge.pipeline.systems.cycles.cycles import Cycles
from beatforge.pipeline.systems.cycles.settings import Settings
from beatforge.runners.cycles import PADDING, CycleLabeller
from beatforge.scoring.rates import rates


def score_cycles(label: CycleLabeller, records: list[Cycles], model: Settings) -> dict[str, Any]:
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


def wavelet_snrs(records: list[Cycles], shrinkage: str = "soft") -> pd.DataFrame:
    """The paper's output SNR: the denoised signal's power over that of what was taken out."""

    def snr_db(signal: np.ndarray, wavelet: str) -> float:
        denoised = denoise(signal, wavelet, shrinkage)
        return 10 * np.log10(denoised.var() / np.var(denoised - signal))

    means = [np.mean([snr_db(each.signal, wavelet) for each in records]) for wavelet in WAVELETS]
    return pd.DataFrame({"wavelet": WAVELETS, "snr_db": np.array(means, float)})
