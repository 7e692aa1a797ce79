"""The `export_model` rule: make a trained model into a release of its own, and check its gates."""

import logging
from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.analysis.release import Release
from beatforge.errors import InputError
from beatforge.pipeline.config.data import LABELLED, Lists
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import ClassifierModel, NeuralModel
from beatforge.pipeline.config.sets import Prepared, training_sets
from beatforge.pipeline.export.manifest import describe_file, describe_release, write_release
from beatforge.pipeline.steps import data_with
from beatforge.pipeline.systems import part
from beatforge.pipeline.tasks import Validation, task_of
from beatforge.pipeline.training.attempt import CURVES, WEIGHTS

SUFFIXES = {
    "float": "float.onnx",
    "int8": "int8.onnx",
    "litert": "int8.tflite",
    "c": "c",
    "weights": "safetensors",
}

log = logging.getLogger(__name__)


def export_model(
    job: Job, sets: list[Prepared], ours: Lists, data: Path, training: Path, out: Path
) -> None:
    """`ours` are the public validation records on which a fine-tuned model must hold up."""
    with data_with(export_sets(job), sets, data) as folder:
        validation = task_of(job.model).validation(job, folder)
        release = _exported(job, validation, folder, training)
        if isinstance(job.model, NeuralModel) and job.model.start_from:
            start = _exported(job, validation, folder, None)
            release = _no_worse(job, release, start, ours, folder)
        release.entry(job.model.role).update(_check_gates(job, validation, release))
    write_release(out, release.manifest, release.files)


def guarded_lists(job: Job) -> Lists:
    """What `export_model` takes as `ours`."""
    if not (isinstance(job.model, NeuralModel) and job.model.start_from):
        return {}
    lists = {n: job.data.records(n, "validation") for n in task_of(job.model).our_databases(job)}
    return {name: records for name, records in lists.items() if records}


def export_sets(job: Job) -> list[Prepared]:
    """The training sets, which calibrate int8, and the validation sets, for the gates."""
    return [*training_sets(job), *task_of(job.model).validation_sets(job)]


def _exported(job: Job, validation: Validation, data: Path, training: Path | None) -> Release:
    """The calibrated model, as it was trained or else as it started."""
    entry: dict[str, Any]
    files: dict[str, bytes] = {}
    if isinstance(job.model, NeuralModel):
        entry, files = _export_network(job, job.model, data, training)
    else:
        assert training
        fitted = part(job.model.recipe, "recipe").fitted(job.model, pd.read_csv(training / CURVES))
        entry = {"settings": fitted, "builds": {}}
    entry["recipe"] = job.model.recipe
    entry["params"] = {"seed": job.seed, **job.model.model_dump(mode="json")}
    entry["data"] = {
        database: {split: " ".join(job.records(database, split)) for split in job.learning_splits}
        for database in job.model.databases
    }
    manifest = describe_release({job.model.role: job.name}, {job.name: entry}, job.data)
    release = Release(Path(job.name), manifest, files)
    if validation.calibrate:
        entry["calibration"] = {}  # for the runner that is measured
        entry["calibration"] = validation.calibrate(release.runner(job.model.role))
    return release


def _export_network(
    job: Job, model: NeuralModel, data: Path, training: Path | None
) -> tuple[dict[str, Any], dict[str, bytes]]:
    import torch
    from safetensors.torch import load_file

    from beatforge.pipeline.export.onnx_builds import left_in_floats
    from beatforge.pipeline.systems import networks

    torch.set_num_threads(1)
    network = networks.initial_network(model).eval()
    if training:
        network.load_state_dict(load_file(training / WEIGHTS))
    examples = part(model.recipe, "recipe").Examples(data, job, "train")
    made = networks.onnx_builds(network, model, networks.calibration_inputs(examples))
    entry = part(model.recipe, "recipe").describe(model)
    entry["parameters"] = sum(weights.numel() for weights in network.parameters())
    entry |= {"symbols": model.classes} if isinstance(model, ClassifierModel) else {}
    entry["in_floats"] = left_in_floats(made["int8"])
    if model.network.is_users:
        from beatforge.pipeline.systems.networks.builds import of_own_network

        made |= of_own_network(job.name, model, made["int8"])
    made |= {} if training else {"weights": networks.as_safetensors(network)}
    entry["builds"] = {n: describe_file(f"{job.name}.{SUFFIXES[n]}", made[n]) for n in made}
    return entry, {entry["builds"][build]["file"]: content for build, content in made.items()}


def _no_worse(job: Job, tuned: Release, start: Release, ours: Lists, data: Path) -> Release:
    """The fine-tuned model, or the one that it started from if it is worse than that."""
    role, task, lists = job.model.role, task_of(job.model), job.lists("validation")
    yours = {name: lists[name] for name in lists if name in (LABELLED, *job.data.own)}
    compared = {"yours": yours, "ours": ours} if yours or ours else {"yours": lists}
    f1 = {
        whose: {
            name: task.score_on(job, each.runner(role), data, records) or 0
            for name, each in (("start", start), ("tuned", tuned))
        }
        for whose, records in compared.items()
        if records
    }
    # Quantizing alone may cost as much, so on our patients a smaller loss says nothing.
    slack = {"yours": 0, "ours": job.model.gates.max_int8_loss}
    worse = [whose for whose, own in f1.items() if own["tuned"] < own["start"] - slack[whose]]
    for whose in worse:
        change = "from {start:.2f} to {tuned:.2f}".format(**f1[whose])
        problem = f"fine-tuning took F1 {change} on {whose[:-1]} validation patients"
        log.warning("%s: %s, so the model that it started from is kept", job.name, problem)
    kept = start if worse else tuned
    kept.entry(role)["fine_tuning"] = {"kept": "start" if worse else "tuned", "validation_f1": f1}
    return kept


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
