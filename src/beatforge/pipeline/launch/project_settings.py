"""The settings that `beatforge init` chooses for a project's model, from its data."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from beatforge.analysis.corrections import SAME_BEAT_S
from beatforge.analysis.entries import TRAIN, Entry, TaskName
from beatforge.analysis.prediction import labelled_beats
from beatforge.analysis.release import load_release
from beatforge.analysis.signals import Leads
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import nearest
from beatforge.io.selection import lead_key
from beatforge.pipeline.config.places import WORKFLOW_ROOT
from beatforge.pipeline.data import labelled
from beatforge.pipeline.data.labelled import LabelledRecording, Stored
from beatforge.pipeline.launch.loading import load_params
from beatforge.runners import ventricular
from beatforge.runners.labels import AAMI_CLASSES
from beatforge.scoring.outcomes import labels_at

WINDOW_S, EPISODE_WINDOW_S = (2, 30), (6, 30)  # the least and the most
# Training goes over its recordings so often, but draws only so many windows from each, since more
# would teach it the patients. Two cores get through the most in a few minutes.
PASSES, PER_RECORDING, EXAMPLES, MOST_SECONDS, EPOCHS = 40, 600, (16_000, 200_000), 6_000_000, 10
DECAY = 20_000  # the weight decay, times the count of examples over which it acts
SAMPLED = 40  # recordings that show which shipped class each of the user's is like
PICKED_OUT = 0.5  # of the time in a class, that a shipped model must flag to be its start


def choose_settings(
    task: TaskName, classes: list[str], entries: list[Entry], stored: list[Stored], copies: Path
) -> dict[str, Any]:
    """The variables of the template params.yaml."""
    pairs = [pair for pair in zip(entries, stored, strict=True) if pair[0].split == TRAIN]
    sampled = pairs[:: 1 + len(pairs) // SAMPLED]
    recordings = (labelled.load_stored(copies, own, entry.annotation) for entry, own in sampled)
    if task == "recordings":
        return _of_windows(task, entries, stored)
    if task == "episodes":
        own = _of_windows(task, entries, stored)
        return own | _from_ventricular(classes, recordings, own)
    defaults = load_params(WORKFLOW_ROOT / "params.yaml").data
    ours = {name: " ".join(defaults.records(name, "validation")) for name in ("mitdb", "svdb")}
    shipped = load_release().entry("classifier" if task == "beats" else "detector")["params"]
    if set(classes) <= set(AAMI_CLASSES):
        return {"shipped": shipped, "starts_as": classes, "ours": ours}
    return {"shipped": shipped, "starts_as": _starts_as(classes, recordings)}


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
        "scale": "mv" if len(leads) > 1 and all(each.in_mv for each in stored) else "window",
        "window_s": round(window_s),
        "epochs": EPOCHS,
        "examples": int(round(examples / EPOCHS, -2)),
        "weight_decay": round(min(DECAY / examples, 0.5), 2),
    }


def _from_ventricular(
    classes: list[str], recordings: Iterable[LabelledRecording], chosen: dict[str, Any]
) -> dict[str, Any]:
    """The settings that start from the shipped ventricular model, if it picks out any class."""
    release, flagged, totals = load_release(), *np.zeros((2, len(classes)))
    model = release.runner("ventricular")
    for each in recordings:
        logits = model(resample(each.signals[0], each.fs, ventricular.FS))[:, 0]
        times_s = (np.arange(len(logits)) + 0.5) * ventricular.FRAME / ventricular.FS
        inside = labels_at(each.annotation.episodes, classes, times_s)
        flagged, totals = flagged + inside[logits > 0].sum(axis=0), totals + inside.sum(axis=0)
    if not (picked := flagged > PICKED_OUT * totals).any():
        return {}
    # Its features come from far more patients, so they stay unless it has something new to see.
    has_seen_all = picked.all() and len(chosen["leads"]) < 2
    return {
        "shipped": release.entry("ventricular")["params"],
        "frozen": ["waves", "context"] * int(has_seen_all),
        "scale": "moving",
        "window_s": EPISODE_WINDOW_S[0],
        "hop_s": 1,
        "shortest_s": min(chosen["shortest_s"], round(model.shortest_s)),
    }


def _starts_as(classes: list[str], recordings: Iterable[LabelledRecording]) -> list[str]:
    """For each class, the shipped one that picks its beats out best among the training patients."""
    release = load_release()
    detector, classifier = release.runner("detector"), release.runner("classifier")
    counts = np.zeros((len(classes), len(classifier.classes)))
    for own in recordings:
        beats, log_p = labelled_beats(detector, classifier, Leads([own.signals[0]], own.fs))
        listed = [each for each in own.annotation.beats if each[1] in classes]
        rows = nearest(beats / own.fs, np.array([at for at, _ in listed]), SAME_BEAT_S)
        for (_, name), row in zip(listed, rows.tolist(), strict=True):
            counts[classes.index(name)] += np.exp(log_p[row]) if row >= 0 else 0
    shares = counts / (counts.sum(axis=1, keepdims=True) + 1e-9)
    return [classifier.classes[n] for n in (shares**2 / (shares.sum(axis=0) + 1e-9)).argmax(axis=1)]
