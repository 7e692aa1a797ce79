"""The `release`, `release_small` and `report` rules of a project, which releases one model."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from beatforge.analysis.release import PREDICTOR, Release, load_release
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.budgets import Budget
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.places import LICENCE_FILE
from beatforge.pipeline.config.studies import verdict_of
from beatforge.pipeline.data.labelled import LabelledRecording, load_split
from beatforge.pipeline.data.records import of_labelled
from beatforge.pipeline.export.firmware import costs, source, streams, windows
from beatforge.pipeline.export.litert import LENGTHS, describe_litert, to_litert
from beatforge.pipeline.export.manifest import (
    describe_file,
    join_exports,
    skipped,
    write_documented,
)
from beatforge.pipeline.export.runtimes import load_litert
from beatforge.pipeline.export.steps import UnsupportedError
from beatforge.pipeline.export.vectors import project_vectors
from beatforge.pipeline.results.rendering import render, write_html
from beatforge.pipeline.results.tables import read_scores
from beatforge.pipeline.steps.edge import check_budget
from beatforge.pipeline.steps.release import add_weights
from beatforge.pipeline.tasks import task_of
from beatforge.runners import windows as window_runner

ON_HOST, EMULATED = 30, 3  # test recordings on which the C library is checked


def release(
    job: Job,
    budget: Budget,
    emulated_s: float,
    data: Path,
    training: Path,
    export: Path,
    evaluation: Path,
    out: Path,
) -> None:
    """Build the model for LiteRT and C, check both on test recordings, and describe it all."""
    role = job.model.role
    joined = join_exports({role: job.name}, job.data, {job.name: export})
    entry = joined.entry(role)
    entry["scores"] = read_scores(evaluation)
    add_weights(joined, job.name, training)
    entry["litert"] = _add_litert(job, joined, data)
    recordings = sorted(load_split(data, job, "test"), key=lambda n: not n.annotation.episodes)
    excerpts = [_excerpt(each, emulated_s) for each in recordings[:ON_HOST]]
    joined.manifest["firmware"] = library = _add_library(joined, role, excerpts)
    if budget.limits:
        check_budget(budget, library, f"releases.{out.name.partition('-')[2]}.budget")
    facts = joined.manifest | {"name": job.name, "windows": window_runner}
    documents = {n: render(f"project/{n}", facts).encode() for n in ("MODEL_CARD.md", "NOTICE.md")}
    documents |= {"LICENSE": LICENCE_FILE.read_bytes()} | project_vectors(joined, role)
    write_documented(out, joined, documents)


def _excerpt(recording: LabelledRecording, length_s: float) -> LabelledRecording:
    """Around its first episode, or else C and Python might agree on finding nothing."""
    onset_s = min((start_s for start_s, *_ in recording.annotation.episodes), default=0)
    first, length = (round(n * recording.fs) for n in (max(onset_s - length_s / 2, 0), length_s))
    return replace(recording, signals=recording.signals[:, first : first + length])


def _add_litert(job: Job, release: Release, data: Path) -> dict[str, Any]:
    """Returns its test score, or why there is no such build."""
    role, file = job.model.role, f"{job.name}.int8.tflite"
    try:
        release.files[file] = content = to_litert(release.build(role), LENGTHS.get(role))
    except UnsupportedError as error:
        return {"skipped": str(error)}
    build = describe_file(file, content) | describe_litert(content)
    release.entry(role)["builds"]["litert"] = build
    runner = release.runner(role, "litert", load_litert)
    return {"mean_f1": task_of(job.model).score_on(job, runner, data, job.lists("test"))}


def _add_library(release: Release, role: str, excerpts: list[LabelledRecording]) -> dict[str, Any]:
    """Returns its entry in the manifest."""
    try:
        if role == PREDICTOR:
            files, refusal = windows.generate_library(release)
        else:
            files, refusal = source.generate_library(release), source.classifier_refusal(release)
    except UnsupportedError as error:
        return skipped("the C library", error)
    with tempfile.TemporaryDirectory() as name:
        for file, content in files.items():
            write_atomically(Path(name, file), content)
        scores = _checked(release, role, excerpts, Path(name))
    files = {f"{source.LIBRARY}/{name}": content for name, content in files.items()}
    release.files.update(files)
    entry = {"files": [describe_file(*each) for each in files.items()], "scores": scores}
    if refusal:
        return entry | {"in_floats": refusal}
    return entry | {"predicted": _predicted(release, role)._asdict()}


def _checked(
    release: Release, role: str, excerpts: list[LabelledRecording], library: Path
) -> dict[str, Any]:
    if role == PREDICTOR:
        model = release.runner(role)
        recordings = [(each.of_leads(model.leads), each.fs) for each in excerpts]
        return windows.check_library(model, recordings, EMULATED, library)
    # A converter's counts are whole numbers, so the signal must be of about the size of mV.
    sized = (replace(n, signals=n.signals / np.std(n.signals[0]) / 4) for n in excerpts[:EMULATED])
    return streams.check_stream(release, list(map(of_labelled, sized)), library)


def _predicted(release: Release, role: str) -> costs.Cost:
    if role != PREDICTOR:
        return costs.predicted_cost(release)
    program = windows.window_program(release.build(role))
    return costs.library_cost([costs.window_footprint(release.entry(role)["settings"], program)])


def report(
    releases: list[Path],
    evaluations: dict[str, Path],
    studies: list[Path],
    html: Path,
    markdown: Path,
) -> None:
    facts = {
        "cards": {
            each.name: load_release(each).files["MODEL_CARD.md"].decode() for each in releases
        },
        "scores": {name: read_scores(folder) for name, folder in evaluations.items()},
        "studies": {each: verdict_of(each) for each in studies},
    }
    write_atomically(markdown, text := render("project/results.md", facts))
    write_html(html, text, markdown.parent)
