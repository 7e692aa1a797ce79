"""Score the open detectors with the pipeline's own scorer, each with its default settings."""

from harness import DATA, PARAMS, save  # isort: skip

import neurokit2
import numpy as np
import openecg
import sleepecg
from wfdb.processing import xqrs_detect

from beatforge.analysis.detection import Finder
from beatforge.pipeline.tasks.conditions import held_out_conditions
from beatforge.scoring.detection import pooled_scores

CONDITIONS = ("mitdb", "stress_em_6dB", "stress_em_0dB", "nstdb_em_0dB")


def neurokit(signal: np.ndarray, fs: float) -> np.ndarray:
    return neurokit2.ecg_peaks(neurokit2.ecg_clean(signal, fs), fs)[1]["ECG_R_Peaks"]


PEERS: dict[str, Finder] = {
    "wfdb": lambda signal, fs: xqrs_detect(signal.astype(float), fs, verbose=False),
    "openecg": lambda signal, fs: openecg.detect_qrs(signal, int(fs)),
    "sleepecg": sleepecg.detect_heartbeats,
    "neurokit2": neurokit,
}


def main() -> None:
    f1: dict[str, dict[str, float]] = {name: {} for name in PEERS}
    for condition, records in held_out_conditions(DATA, PARAMS.data, PARAMS.evaluation.detection):
        if condition.name in CONDITIONS:
            loaded = list(records)
            for name, find in PEERS.items():
                f1[name][condition.name] = pooled_scores(find, loaded, condition.start_s)["f1"]
                print(condition.name, name, f1[name][condition.name], flush=True)
    save("detection_peers", list(PEERS), {"f1": f1})


if __name__ == "__main__":
    main()
