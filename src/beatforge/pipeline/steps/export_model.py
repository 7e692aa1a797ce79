"""The `export_model` rule: make a trained model into a release of its own, and check its gates."""

import logging
from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.analysis.release import Release
from beatforge.errors import InputError
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.sets import Prepared, training_sets
from beatforge.pipeline.export.manifest import describe_file, describe_release, write_release
from beatforge.pipeline.steps import data_with
from beatforge.pipeline.systems import part
from beatforge.pipeline.tasks import Validation, task_of
from beatforge.pipeline.training.attempt import CURVES, WEIGHTS

log = logging.getLogger(__name__)


def export_model(job: Job, sets: list[Prepared], data: Path, training: Path, out: Path) -> None:
    with data_with(export_sets(job), sets, data) as folder:
        _export(job, folder, training, out)


def export_sets(job: Job) -> list[Prepared]:
    """The training sets, which calibrate int8, and the validation sets, for the gates."""
    return [*training_sets(job), *task_of(job.model).validation_sets(job)]


def _export(job: Job, data: Path, training: Path, out: Path) -> None:
    entry: dict[str, Any]
    files: dict[str, bytes] = {}
    if isinstance(job.model, NeuralModel):
        entry, files = _export_network(job, job.model, data, training)
    else:
        fitted = part(job.model.recipe, "recipe").fitted(job.model, pd.read_csv(training / CURVES))
        entry = {"settings": fitted, "builds": {}}
    entry["recipe"] = job.model.recipe
    entry["params"] = {"seed": job.seed, **job.model.model_dump(mode="json")}
    entry["data"] = {
        database: {split: " ".join(job.records(database, split)) for split in job.learning_splits}
        for database in job.model.databases
    }
    manifest = describe_release({job.model.role: job.name}, {job.name: entry}, job.data)
    release = Release(out, manifest, files)
    validation = task_of(job.model).validation(job, data)
    if validation.calibrate:
        entry["calibration"] = {}  # for the runner that is measured
        entry["calibration"] = validation.calibrate(release.runner(job.model.role))
    entry |= _check_gates(job, validation, release)
    write_release(out, manifest, files)


def _export_network(
    job: Job, model: NeuralModel, data: Path, training: Path
) -> tuple[dict[str, Any], dict[str, bytes]]:
    import torch
    from safetensors.torch import load_file

    from beatforge.pipeline.systems.networks import build_network, calibration_inputs, onnx_builds

    torch.set_num_threads(1)
    network = build_network(model).eval()
    network.load_state_dict(load_file(training / WEIGHTS))
    examples = part(model.recipe, "recipe").Examples(data, job, "train")
    builds = onnx_builds(network, model, calibration_inputs(examples))
    entry = part(model.recipe, "recipe").describe(model)
    entry["parameters"] = sum(weights.numel() for weights in network.parameters())
    entry["builds"] = {n: describe_file(f"{job.name}.{n}.onnx", builds[n]) for n in builds}
    return entry, {entry["builds"][build]["file"]: content for build, content in builds.items()}


def _check_gates(job: Job, validation: Validation, release: Release) -> dict[str, Any]:
    """Score each build on the validation records, clean and with validation noise."""
    builds = ("float", "int8") if release.files else ("float",)
    f1 = {build: validation.score(release.runner(job.model.role, build)) for build in builds}
    log.info("validation F1: %s", f1)
    gates, shipped = job.model.gates, f1[builds[-1]]
    for name, value in shipped.items():
        loss = f1["float"][name] - value
        if loss > gates.max_int8_loss and name not in validation.ungated:
            raise InputError(
                f"{job.name}: int8 loses {loss:.3f} points of F1 on {name} validation records; "
                f"models.{job.name}.gates.max_int8_loss allows {gates.max_int8_loss:g}"
            )
    return {"validation_f1": f1, "passed_gates": shipped["clean"] >= gates.min_f1}
