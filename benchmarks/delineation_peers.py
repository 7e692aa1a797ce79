"""Score NeuroKit2's delineators with the pipeline's own scorer, from its own R peaks."""

from harness import DATA, PARAMS, save  # isort: skip

import warnings
from functools import partial

import neurokit2
import numpy as np

from beatforge.pipeline.tasks.waves import held_out_leads
from beatforge.scoring.delineation import pooled_scores

CONDITIONS = ("ludb_ii", "qtdb")
METHODS = ("dwt", "prominence")
KEYS = "P_Onsets P_Peaks P_Offsets R_Onsets R_Offsets T_Onsets T_Peaks T_Offsets".split()  # noqa: SIM905


def neurokit(method: str, signal: np.ndarray, fs: float) -> np.ndarray:
    cleaned = neurokit2.ecg_clean(signal, fs)
    peaks = neurokit2.ecg_peaks(cleaned, fs)[1]["ECG_R_Peaks"]
    points = np.full((len(peaks), len(KEYS)), np.nan)
    try:
        waves = neurokit2.ecg_delineate(cleaned, peaks, fs, method=method)[1]
    except (ValueError, IndexError) as error:  # with too few peaks; the waves count as missed
        print(f"{method} gives up on a record with {len(peaks)} peaks: {error}")
        return points
    for column, key in zip(points.T, KEYS, strict=True):  # its lists differ in length
        column[: len(waves[f"ECG_{key}"])] = waves[f"ECG_{key}"]
    return points


def main() -> None:
    warnings.simplefilter("ignore")
    scores: dict[str, dict[str, object]] = {method: {} for method in METHODS}
    for condition, leads in held_out_leads(DATA, PARAMS.data, PARAMS.evaluation.detection):
        if condition.name in CONDITIONS:
            for method in METHODS:
                scores[method][condition.name] = pooled_scores(partial(neurokit, method), leads)
                print(condition.name, method, scores[method][condition.name], flush=True)
    save("delineation_peers", ["neurokit2"], {"neurokit2": scores})


if __name__ == "__main__":
    main()
