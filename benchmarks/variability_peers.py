"""Compare the figures of heart-rate variability with NeuroKit2's, on the same intervals."""

from harness import DATA, PARAMS, save  # isort: skip

import warnings
from collections.abc import Iterator

import neurokit2
import numpy as np
import pandas as pd

from beatforge.analysis.variability import SEGMENT_S, variability
from beatforge.scoring.annotations import read_annotations

THEIRS = {
    "sdnn_ms": "SDNN",
    "rmssd_ms": "RMSSD",
    "lf_ms2": "LF",
    "hf_ms2": "HF",
    "sd1_ms": "SD1",
    "sd2_ms": "SD2",
    "sample_entropy": "SampEn",
    "dfa_alpha1": "DFA_alpha1",
}


def pieces() -> Iterator[tuple[np.ndarray, float]]:
    for name in PARAMS.data.records("mitdb", "all"):
        marks = read_annotations(DATA / "mitdb" / name, "atr")
        segment = marks.beats // (SEGMENT_S * marks.fs)
        for own in (segment == index for index in range(int(segment[-1]))):
            if (marks.beat_types[own] == "N").all():
                yield marks.beats[own], marks.fs


def ratios(beats: np.ndarray, fs: float) -> dict[str, float]:
    ours = variability(np.diff(beats) * 1000 / fs, beats[1:] / fs)
    parts = [
        neurokit2.hrv_time(beats, fs),
        neurokit2.hrv_frequency(beats, fs, normalize=False),  # `hrv` does not pass that on
        neurokit2.hrv_nonlinear(beats, fs),
    ]
    theirs = pd.concat(parts, axis=1).iloc[0]
    return {name: ours[name] / theirs[f"HRV_{other}"] for name, other in THEIRS.items()}


def main() -> None:
    warnings.simplefilter("ignore")
    table = pd.DataFrame([ratios(*piece) for piece in pieces()])
    spread = table.agg(["median", "min", "max"]).rename({"min": "lowest", "max": "highest"})
    print(spread)
    figures = {"pieces": len(table), "ratios": spread.round(3).to_dict()}
    save("variability_peers", ["beatforge", "neurokit2"], figures)


if __name__ == "__main__":
    main()
