"""`beatforge init`: from tables of labels to the settings of a project."""

import os
import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.corrections import ADDED, SAME_BEAT_S, nearest
from beatforge.analysis.prediction import labelled_beats
from beatforge.analysis.release import load_release
from beatforge.analysis.signals import Leads
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.io.selection import lead_key
from beatforge.pipeline.config.data import LABELLED
from beatforge.pipeline.config.places import WORKFLOW_ROOT
from beatforge.pipeline.data import labelled, tables
from beatforge.pipeline.data.labelled import Stored
from beatforge.pipeline.data.splitting import require_classes, split_patients
from beatforge.pipeline.data.tables import SPLITS, TRAIN, Entry, TaskName
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.launch.rule_job import DATA
from beatforge.pipeline.results.rendering import render
from beatforge.runners.labels import AAMI_CLASSES

# From workflow/project/, where git and DVC would act on them if they had their real names.
COPIED = {"stages.yaml": "dvc.yaml", "gitignore": ".gitignore", "dvcignore": ".dvcignore"}
SETTINGS, SPLITS_FILE = "params.yaml", "splits.csv"
UNITS = {"recordings": "recordings", "beats": "beats", "episodes": "seconds"}
WINDOW_S, EPISODE_WINDOW_S = (2, 30), (6, 30)  # the least and the most
# Training goes over its recordings so often, but draws only so many windows from each, since more
# would teach it the patients. Two cores get through the most in a few minutes.
PASSES, PER_RECORDING, EXAMPLES, MOST_SECONDS, EPOCHS = 40, 600, (16_000, 200_000), 6_000_000, 10
DECAY = 20_000  # the weight decay, times the count of examples over which it acts
SAMPLED = 40  # recordings that show which shipped class each of the user's is like

Progress = Callable[[float, str], object]


def begin_project(folder: Path, labels: list[Path], fs: float | None, show: Progress) -> list[str]:
    """Write the project's files, and return what was found. A refusal leaves none behind."""
    if there := [n for n in (SETTINGS, SPLITS_FILE, "dvc.yaml") if (folder / n).exists()]:
        raise InputError(f"{folder / there[0]} is there already; begin in another folder")
    stated = tables.with_splits(tables.read_entries(labels))
    task = tables.task_of_entries(stated)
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
        labelled.require_apart(entries, stored)
        require_classes(entries, task, classes)
    except InputError:
        if made:
            shutil.rmtree(made, ignore_errors=True)
        raise

    facts = {"task": task, "classes": classes, "fs": fs, **_settings(task, entries, stored, copies)}
    paths = [Path(os.path.relpath(each.resolve(), folder.resolve())).as_posix() for each in labels]
    write_atomically(folder / SPLITS_FILE, tables.splits_as_text(entries, folder / SPLITS_FILE))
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
    return tables.with_splits(entries)


def _settings(
    task: TaskName, entries: list[Entry], stored: list[Stored], copies: Path
) -> dict[str, Any]:
    if task in ("recordings", "episodes"):
        return _of_windows(task, entries, stored)
    defaults = load_params(WORKFLOW_ROOT / SETTINGS).data
    ours = {name: " ".join(defaults.records(name, "validation")) for name in ("mitdb", "svdb")}
    shipped = load_release().entry("classifier" if task == "beats" else "detector")["params"]
    classes = _classes(entries, task)
    if set(classes) <= set(AAMI_CLASSES):
        return {"shipped": shipped, "starts_as": classes, "ours": ours}
    return {"shipped": shipped, "starts_as": _starts_as(classes, entries, stored, copies)}


def _of_windows(task: TaskName, entries: list[Entry], stored: list[Stored]) -> dict[str, Any]:
    shared = set.intersection(*({lead_key(name) for name in each.leads} for each in stored))
    keys = list(map(lead_key, stored[0].leads))
    leads = [stored[0].leads[keys.index(key)] for key in dict.fromkeys(keys) if key in shared]
    if task == "recordings":
        window_s = np.clip(np.median([each.duration_s for each in stored]), *WINDOW_S)
        predicts = "label" if all(len(n.annotation.labels) == 1 for n in entries) else "labels"
        own: dict[str, Any] = {"predicts": predicts}
    else:
        lengths_s = [b - a for each in entries for a, b, _ in each.annotation.episodes]
        brief_s = np.quantile(lengths_s, 0.25, method="inverted_cdf", weights=lengths_s)
        window_s = np.clip(brief_s / 10, *EPISODE_WINDOW_S)
        own = {
            "predicts": task,
            "hop_s": round(window_s / 6),
            "shortest_s": round(min(brief_s / 2, window_s)),
        }
    train_s = [n.duration_s for n, e in zip(stored, entries, strict=True) if e.split == TRAIN]
    examples = min(PASSES * sum(train_s) / window_s, PER_RECORDING * len(train_s))
    examples = min(np.clip(examples, *EXAMPLES), MOST_SECONDS / window_s)

    return own | {
        "leads": leads,
        "in_mv": len(leads) > 1 and all(each.in_mv for each in stored),
        "window_s": round(window_s),
        "epochs": EPOCHS,
        "examples": int(round(examples / EPOCHS, -2)),
        "weight_decay": round(min(DECAY / examples, 0.5), 2),
    }


def _starts_as(
    classes: list[str], entries: list[Entry], stored: list[Stored], copies: Path
) -> list[str]:
    """For each class, the shipped one that picks its beats out best among the training patients."""
    release = load_release()
    detector, classifier = release.runner("detector"), release.runner("classifier")
    counts = np.zeros((len(classes), len(classifier.classes)))
    pairs = [pair for pair in zip(entries, stored, strict=True) if pair[0].split == TRAIN]
    for entry, own in pairs[:: 1 + len(pairs) // SAMPLED]:
        lead = labelled.load_stored(copies, own, entry.annotation).signals[0]
        beats, log_p = labelled_beats(detector, classifier, Leads([lead], own.fs))
        listed = [each for each in entry.annotation.beats if each[1] in classes]
        rows = nearest(beats / own.fs, np.array([at for at, _ in listed]), SAME_BEAT_S)
        for (_, name), row in zip(listed, rows.tolist(), strict=True):
            counts[classes.index(name)] += np.exp(log_p[row]) if row != ADDED else 0
    shares = counts / (counts.sum(axis=1, keepdims=True) + 1e-9)
    return [classifier.classes[n] for n in (shares**2 / (shares.sum(axis=0) + 1e-9)).argmax(axis=1)]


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
    columns = {}
    for split in SPLITS:
        own, amounts = [each for each in entries if each.split == split], Counter[str]()
        for each in own:
            amounts.update(each.amounts(task))
        counts = [len({each.patient for each in own}), *(amounts[n] for n in facts["classes"])]
        columns[split] = np.rint(counts).astype(int)
    names = ["patients", *(f"{name} ({UNITS[task]})" for name in facts["classes"])]
    yield from pd.DataFrame(columns, names).to_string().splitlines()
