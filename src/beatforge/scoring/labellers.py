"""What `beatforge score` scores: a release, one model's export, or another program's files."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from beatforge.analysis.annotation import Annotation
from beatforge.analysis.entries import TaskName, read_entries
from beatforge.analysis.events import KINDS
from beatforge.analysis.prediction import predict_file
from beatforge.analysis.recording import analyze_with
from beatforge.analysis.release import BUILT_ON, PREDICTOR, Release, with_shipped
from beatforge.analysis.signals import Leads
from beatforge.errors import InputError
from beatforge.io.labels import TIMES, recording_at
from beatforge.io.recording import read
from beatforge.runners.labels import AAMI_CLASSES, VERDICTS
from beatforge.scoring.annotations import CLASS_OF_SYMBOL, read_annotations


class Labeller(NamedTuple):
    name: str  # for messages
    label: Callable[[Path, float | None], Annotation]  # a recording, and its reference's rate
    classes: dict[TaskName, Sequence[str]]  # that it can give, by task; of beats, maybe none
    symbols: dict[str, str] | None = None  # WFDB's, of each of its classes of beats


def comparable(releases: list[Release]) -> list[Release]:
    """One model is set against its like, without the models that would revise its answers."""
    alone = {
        n for each in releases for n in each.manifest["roles"] if len(each.manifest["roles"]) == 1
    }
    if not alone or PREDICTOR in alone:
        return releases
    kept = alone | _needed(alone)
    roles = ({k: v for k, v in each.manifest["roles"].items() if k in kept} for each in releases)
    pairs = zip(releases, roles, strict=True)
    return [replace(each, manifest=each.manifest | {"roles": own}) for each, own in pairs]


def _needed(roles: Iterable[str]) -> set[str]:
    return {"detector", *(each for role in roles for each in BUILT_ON.get(role, ()))}


def of_release(release: Release, lead: str | None, fs: float | None) -> Labeller:
    """The shipped models stand in for any that it runs behind, and lacks."""
    roles, name = release.manifest["roles"], str(release.folder)
    if PREDICTOR in roles:
        entry = release.entry(PREDICTOR)
        task: TaskName = "episodes" if entry["settings"]["predicts"] == "episodes" else "recordings"
        return Labeller(name, _predicting(release, lead, fs), {task: entry["labels"]})
    release = with_shipped(release, sorted(_needed(roles)))
    entry = release.entry("classifier") if "classifier" in roles else {"labels": AAMI_CLASSES}
    if not set(entry["labels"]) <= set(AAMI_CLASSES):
        classes: dict[TaskName, Sequence[str]] = {"beats": entry["labels"]}
        return Labeller(name, _predicting(release, lead, fs), classes, entry.get("symbols"))
    models = release.models()

    def label(file: Path, _: float | None) -> Annotation:
        recording = read(file, lead, fs)
        try:
            beats, summary = analyze_with(
                models, Leads.of(recording.signal, recording.fs)
            ).tabulate()
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        labels = beats["label"].to_numpy(str, na_value="N")
        events = [(each["start_s"], each["end_s"], each["kind"]) for each in summary["events"]]
        verdicts = [summary["verdict"]] if summary["verdict"] else []
        return Annotation(verdicts, list(zip(beats["time_s"], labels, strict=True)), events)

    classes = {"beats": list(AAMI_CLASSES) if models.classifier else [], "episodes": KINDS}
    return Labeller(
        name, label, classes | ({"recordings": VERDICTS} if models.strip else {}), AAMI_CLASSES
    )


def _predicting(
    release: Release, lead: str | None, fs: float | None
) -> Callable[[Path, float | None], Annotation]:
    def label(file: Path, _: float | None) -> Annotation:
        rows = predict_file(release, file, lead, fs).reindex(columns=[*TIMES, "label"])
        return Annotation.of([*rows.itertuples()])

    return label


def of_annotation_files(suffix: str, folder: Path | None) -> Labeller:
    def label(record: Path, fs: float | None) -> Annotation:
        given = read_annotations(folder / record.name if folder else record, suffix, fs)
        return Annotation([], list(zip(given.beats / given.fs, given.beat_types, strict=True)), [])

    return Labeller(f".{suffix}", label, {"beats": list(AAMI_CLASSES)}, AAMI_CLASSES)


def of_table(path: Path) -> Labeller:
    entries = {each.file: each for each in read_entries([path])}

    def label(file: Path, _: float | None) -> Annotation:
        if not (entry := entries.get(recording_at(file))):
            raise InputError(f"{path} has no row for {file}")
        return entry.annotation

    tasks: tuple[TaskName, ...] = ("recordings", "beats", "episodes")
    classes = {n: sorted({c for each in entries.values() for c in each.amounts(n)}) for n in tasks}
    is_aami = set(classes["beats"]) <= set(CLASS_OF_SYMBOL)
    return Labeller(str(path), label, dict(classes), AAMI_CLASSES if is_aami else None)
