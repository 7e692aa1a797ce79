"""Simulated signals, and what a release makes of them."""

import io
import json
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from beatforge.analysis.chain import analyze_block
from beatforge.analysis.models import Models
from beatforge.analysis.prediction import predict_labels
from beatforge.analysis.recording import analyze_with
from beatforge.analysis.release import PREDICTOR, ROLES, Release
from beatforge.analysis.signals import Leads, as_signal
from beatforge.analysis.stream.tracker import live_models
from beatforge.analysis.stretches import of_kind
from beatforge.dsp.filters import band_pass
from beatforge.dsp.resampling import resample
from beatforge.errors import InputError
from beatforge.pipeline.data.simulator.heart import (
    FIBRILLATION,
    SINUS,
    simulate,
    with_ventricular_fibrillation,
)
from beatforge.pipeline.export.firmware.expected import events_of
from beatforge.rhythms import VF, VT
from beatforge.runners.labels import POINTS
from beatforge.runners.runtime import Network, load_network

FS, NARROW_FS = 360, 90
SEED = 1  # gives S and V beats
COLUMNS = ["sample", "label", "confidence", "rhythm", "quality", *POINTS]


def make_vectors(release: Release) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for case, millivolts in _signals().items():
        answer = _of_episodes if case == "ventricular" else _of_beats
        signal, tensors = np.rint(1000 * millivolts), dict[str, np.ndarray]()
        roles = [role for role in ROLES if role in release.manifest["roles"]]
        models = Models(**{r: release.runner(r, load=partial(_tapped, tensors, r)) for r in roles})
        texts = _of_signal(release, signal) | answer(models, signal)
        own = {name: text.encode() for name, text in texts.items()}
        own |= {f"{name}.npy": _npy(values) for name, values in tensors.items()}
        files |= {f"vectors/{case}/{name}": content for name, content in own.items()}
    return files


def project_vectors(release: Release, role: str) -> dict[str, bytes]:
    """A simulated signal with its labels, and what the project's own network is given of it."""
    count = max(len(release.entry(role)["settings"].get("leads", ())), 1)
    signal = np.column_stack([_signals()["beats"].round(4)] * count)
    labels, tensors = predict_labels(release, Leads.of(signal, FS)), dict[str, np.ndarray]()
    runner = release.runner(role, load=partial(_tapped, tensors, "network"))
    if role == PREDICTOR:
        runner(list(signal.T), FS)
    else:
        runner(signal[:, 0], FS, *[labels["time_s"].to_numpy() * FS] * (role == "classifier"))
    files = {
        f"signal_{FS}hz.txt": pd.DataFrame(signal).to_csv(header=False, index=False).encode(),
        "labels.csv": labels.round(4).to_csv(index=False).encode(),
        **{f"{name}.npy": _npy(values) for name, values in tensors.items()},
    }
    return {f"vectors/{name}": content for name, content in files.items()}


def _signals() -> dict[str, np.ndarray]:
    hearts = [simulate(24, FS, np.random.default_rng(SEED), only=r) for r in ("", FIBRILLATION)]
    parts = [each.signals[0, : round((each.beats[-1].time_s + 0.4) * FS)] for each in hearts]
    beating, rng = np.concatenate(parts), np.random.default_rng(SEED)
    arrest = with_ventricular_fibrillation(simulate(32, FS, rng, only=SINUS), FS, 8, 24, rng)
    bursts = np.sin(np.arange(len(beating)) * 0.7 / FS).clip(0) ** 2
    noise = 1.3 * bursts * band_pass(rng.standard_normal(len(beating)), FS, 2, 18)
    return {"beats": beating, "noisy": noise - beating, "ventricular": arrest.signals[0]}


def _of_signal(release: Release, signal: np.ndarray) -> dict[str, str]:
    texts = {
        f"signal_{fs}hz.txt": "".join(f"{each + 0:.9g}\n" for each in values)
        for fs, values in ((FS, signal), (NARROW_FS, resample(signal, FS, NARROW_FS)))
    }
    with suppress(InputError):  # not every recipe can stream
        events = events_of(live_models(release), signal, FS)
        texts["events.csv"] = pd.DataFrame(events).to_csv(index=False)
    return texts


def _of_beats(models: Models, samples: np.ndarray) -> dict[str, str]:
    beats, summary = analyze_with(models, Leads.of(samples, FS)).tabulate()
    return {
        "beats.csv": beats[COLUMNS].round(4).to_csv(index=False),
        "summary.json": json.dumps({"verdict": summary["verdict"]}) + "\n",
    }


def _of_episodes(models: Models, signal: np.ndarray) -> dict[str, str]:
    beats = analyze_block(models, [as_signal(signal, FS)]).beats
    episodes = of_kind(beats.episodes, VF.kind, VT.kind) if models.ventricular else None
    return {"summary.json": json.dumps({"episodes": episodes}) + "\n"}


def _tapped(tensors: dict[str, np.ndarray], role: str, onnx: bytes) -> Network:
    """The network, recording its first input and output in `tensors`."""

    def run(batch: np.ndarray) -> np.ndarray:
        output = load_network(onnx)(batch)
        tensors.setdefault(f"{role}.input", batch.copy())
        tensors.setdefault(f"{role}.output", output.copy())
        return output

    return run


def _npy(values: np.ndarray) -> bytes:
    np.save(file := io.BytesIO(), values)
    return file.getvalue()
