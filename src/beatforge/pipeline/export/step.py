"""The `export` rule: make one trained model into a release of its own, and check its gates."""

import hashlib
import logging
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.release import Release
from beatforge.errors import InputError
from beatforge.pipeline.config import Job, NeuralModel, QvatModel
from beatforge.pipeline.data.noise import NoiseBank
from beatforge.pipeline.data.records import load_split
from beatforge.pipeline.evaluation.detection import as_finder, best_k, pooled_scores
from beatforge.pipeline.export.release import describe_release, write_release
from beatforge.pipeline.training.step import CURVES, WEIGHTS

CALIBRATION_EXAMPLES = 256
VALIDATION_NOISE = (6, "em")

log = logging.getLogger(__name__)


def export(job: Job, data: Path, training: Path, out: Path) -> None:
    entry: dict[str, Any]
    files: dict[str, bytes] = {}
    if isinstance(job.model, QvatModel):
        k = best_k(pd.read_csv(training / CURVES))
        entry = {"settings": {"k": k, "search_back": job.model.search_back}, "builds": {}}
    else:
        entry, files = _export_network(job, job.model, data, training)
    entry |= {
        "recipe": job.model.recipe,
        "params": {"seed": job.seed, **job.model.model_dump(mode="json")},
        "data": {
            database: {
                split: " ".join(job.records(database, split)) for split in ("train", "validation")
            }
            for database in job.model.databases
        },
    }
    manifest = describe_release({job.model.role: job.name}, {job.name: entry}, job.data)
    entry |= _check_gates(job, data, Release(out, manifest, files))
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
        build: {
            "file": f"{job.name}.{build}.onnx",
            "sha256": hashlib.sha256(content).hexdigest(),
            "bytes": len(content),
        }
        for build, content in builds.items()
    }
    return entry, {entry["builds"][build]["file"]: content for build, content in builds.items()}


def _check_gates(job: Job, data: Path, release: Release) -> dict[str, Any]:
    """Score each build on the validation records, clean and with validation noise."""
    clean = load_split(data, job, "validation")
    long = [record for record in clean if record.database != "ludb"]
    banks = {fs: NoiseBank(data, job.data, "validation", fs) for fs in {r.fs for r in long}}
    sets = {"clean": clean, "noisy": [banks[r.fs].stress(r, *VALIDATION_NOISE) for r in long]}
    f1 = {
        build: {
            name: pooled_scores(as_finder(release.runner(job.model.role, build)), records)["f1"]
            for name, records in sets.items()
            if records
        }
        for build in (("float", "int8") if release.files else ("float",))
    }
    log.info("validation F1: %s", f1)
    gates, shipped = job.model.gates, f1.get("int8", f1["float"])
    for name, score in shipped.items():
        if (loss := f1["float"][name] - score) > gates.max_int8_loss:
            raise InputError(
                f"{job.name}: int8 loses {loss:.3f} points of F1 on {name} validation records; "
                f"models.{job.name}.gates.max_int8_loss allows {gates.max_int8_loss:g}"
            )
    return {"validation_f1": f1, "passed_gates": shipped["clean"] >= gates.min_f1}
