"""`beatforge init`: from tables of labels to the settings of a project."""

import os
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.entries import SPLITS, Entry, TaskName, read_entries, task_of_entries
from beatforge.analysis.recording import Progress
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.data import LABELLED
from beatforge.pipeline.config.places import WORKFLOW_ROOT
from beatforge.pipeline.data import labelled
from beatforge.pipeline.data.labelled import Stored
from beatforge.pipeline.data.splitting import (
    require_classes,
    split_patients,
    splits_as_text,
    with_splits,
)
from beatforge.pipeline.launch.project_settings import choose_settings
from beatforge.pipeline.launch.rule_job import DATA
from beatforge.pipeline.results.rendering import render

# From workflow/project/, where git and DVC would act on them if they had their real names.
COPIED = {"stages.yaml": "dvc.yaml", "gitignore": ".gitignore", "dvcignore": ".dvcignore"}
SETTINGS, SPLITS_FILE = "params.yaml", "splits.csv"
UNITS = {"recordings": "recordings", "beats": "beats", "episodes": "seconds"}


def begin_project(folder: Path, labels: list[Path], fs: float | None, show: Progress) -> list[str]:
    """Write the project's files, and return what was found. A refusal leaves none behind."""
    if there := [n for n in (SETTINGS, SPLITS_FILE, "dvc.yaml") if (folder / n).exists()]:
        raise InputError(f"{folder / there[0]} is there already; begin in another folder")
    stated = with_splits(read_entries(labels))
    task = task_of_entries(stated)
    classes = _classes(stated, task)
    require_classes(split_patients(stated, task), task, classes)  # before the slow reading

    copies = folder / DATA / LABELLED
    made = next((each for each in (*copies.parents[::-1], copies) if not each.exists()), None)
    try:
        stored = []
        for each in labelled.store(stated, fs, copies):
            stored.append(each)
            show(len(stored) / len(stated), "reading the recordings")
        entries = split_patients(_with_twins_joined(stated, stored), task)
        require_classes(entries, task, classes)
    except InputError:
        if made:
            shutil.rmtree(made, ignore_errors=True)
        raise

    facts = {"task": task, "classes": classes, "fs": fs}
    facts |= choose_settings(task, classes, entries, stored, copies)
    paths = [Path(os.path.relpath(each.resolve(), folder.resolve())).as_posix() for each in labels]
    write_atomically(folder / SPLITS_FILE, splits_as_text(entries, folder / SPLITS_FILE))
    for source, name in COPIED.items():
        text = (WORKFLOW_ROOT / "workflow" / "project" / source).read_text()
        with (folder / name).open("a") as file:  # after what the user ignores already
            file.write(f"\n{text}" if file.tell() else text)
    write_atomically(folder / SETTINGS, render("project/params.yaml", facts | {"tables": paths}))
    return [*_findings(facts, entries, stored), f"Next: beatforge run --dir {folder}"]


def _classes(entries: Sequence[Entry], task: TaskName) -> list[str]:
    """The commonest first."""
    totals = Counter[str]()
    for each in entries if task != "beat times" else ():
        totals.update(each.amounts(task))
    if task == "recordings" and len(totals) == 1 and all(n.annotation.labels for n in entries):
        raise InputError(f"every recording is {next(iter(totals))!r}, so there is nothing to learn")
    return [name for name, _ in totals.most_common()]


def _with_twins_joined(entries: list[Entry], stored: list[Stored]) -> list[Entry]:
    """One signal under two names is one patient, unless the table puts them in two splits."""
    labelled.require_apart(entries, stored)
    for a, b in labelled.twins(stored):
        kept, gone = entries[a].patient, entries[b].patient
        entries = [replace(n, patient=kept) if n.patient == gone else n for n in entries]
    return with_splits(entries)


def _findings(facts: dict[str, Any], entries: list[Entry], stored: list[Stored]) -> Iterator[str]:
    task, patients = facts["task"], len({each.patient for each in entries})
    rates, lengths_s = sorted({n.fs for n in stored}), [each.duration_s for each in stored]
    several = ", several to a recording" * (facts.get("predicts") == "labels")
    yield f"Task: {task}{several}"
    yield (
        f"{len(entries)} recordings of {patients} patients, of {min(lengths_s):.0f} to "
        f"{max(lengths_s):.0f} s, at {rates[0]:g}{f' to {rates[-1]:g}' * (len(rates) > 1)} Hz"
    )
    if all(Path(each.patient).is_absolute() for each in entries):
        yield "The table has no `patient`, so each file counts as one. Add it if that is not so"
    bare = sum(not each.amounts(task) for each in entries)
    if bare and task in ("recordings", "episodes"):
        yield f"{bare} recordings have no label, and count as having none of the classes"
    yield f"Leads: {', '.join(facts.get('leads') or ['the usual one of each file'])}"
    if task == "beats":
        pairs = zip(facts["classes"], facts["starts_as"], strict=True)
        yield f"It starts from the shipped classifier: {', '.join(map(' as '.join, pairs))}"
    if task == "episodes" and "shipped" in facts:
        yield "It starts from the shipped model of ventricular tachycardia and fibrillation"
    columns = {}
    for split in SPLITS:
        own, amounts = [each for each in entries if each.split == split], Counter[str]()
        for each in own:
            amounts.update(each.amounts(task))
        counts = [len({each.patient for each in own}), *(amounts[n] for n in facts["classes"])]
        columns[split] = np.rint(counts).astype(int)
    names = ["patients", *(f"{name} ({UNITS[task]})" for name in facts["classes"])]
    yield from pd.DataFrame(columns, names).to_string().splitlines()
