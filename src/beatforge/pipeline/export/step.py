"""The `export` rule: make one trained model into a release of its own, and check its gates."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.release import Release
from beatforge.pipeline.config import Job, NeuralModel, QvatModel
from beatforge.pipeline.data.beats import load_beats
from beatforge.pipeline.evaluation.detection import best_k
from beatforge.pipeline.export.release import describe_file, describe_release, write_release
from beatforge.pipeline.export.validation import check_gates, fit_temperature
from beatforge.pipeline.training.step import CURVES, WEIGHTS

CALIBRATION_EXAMPLES = 256


def export(job: Job, data: Path, training: Path, out: Path) -> None:
    entry: dict[str, Any]
    files: dict[str, bytes] = {}
    if isinstance(job.model, QvatModel):
        k = best_k(pd.read_csv(training / CURVES))
        entry = {"settings": {"k": k, "search_back": job.model.search_back}, "builds": {}}
    else:
        entry, files = _export_network(job, job.model, data, training)
    splits = ("train", "validation") if job.model.by_patient else ("all",)
    entry |= {
        "recipe": job.model.recipe,
        "params": {"seed": job.seed, **job.model.model_dump(mode="json")},
        "data": {
            database: {split: " ".join(job.records(database, split)) for split in splits}
            for database in job.model.databases
        },
    }
    manifest = describe_release({job.model.role: job.name}, {job.name: entry}, job.data)
    release = Release(out, manifest, files)
    if job.model.role == "classifier":
        entry["calibration"] = {}
        temperature = fit_temperature(
            release.runner("classifier"), load_beats(data, job, "validation")
        )
        entry["calibration"] = {"temperature": temperature}
    entry |= check_gates(job, data, release)
    write_release(out, manifest, files)


def _export_network(
    job: Job, model: NeuralModel, data: Path, training: Path
) -> tuple[dict[str, Any], dict[str, bytes]]:
    import torch
    from safetensors.torch import load_file

    from beatforge.pipeline.export.onnx_builds import to_float, to_int8
    from beatforge.pipeline.networks import build_network
    from beatforge.pipeline.training.recipes import recipe_of

    torch.set_num_threads(1)
    network, recipe = build_network(model.network).eval(), recipe_of(model)
    network.load_state_dict(load_file(training / WEIGHTS))
    examples = recipe.Examples(data, job, "train")
    inputs = np.stack([examples[index]["input"] for index in range(CALIBRATION_EXAMPLES)])

    entry = recipe.describe(model)
    builds = {"float": to_float(network, inputs, entry["input"]["shape"])}
    builds["int8"] = to_int8(builds["float"], inputs)
    entry["parameters"] = sum(weights.numel() for weights in network.parameters())
    entry["builds"] = {
        build: describe_file(f"{job.name}.{build}.onnx", content)
        for build, content in builds.items()
    }
    return entry, {entry["builds"][build]["file"]: content for build, content in builds.items()}
