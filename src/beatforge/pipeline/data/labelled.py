"""A project's recordings with their labels, read once from the user's files and kept in data/.

Signals are filed under the hash of their source, and labels by group of patients. Patients go by
numbers, and files by links, so that no name reaches the results.
"""

import hashlib
import io
import json
import multiprocessing
import os
import shutil
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from beatforge.analysis.annotation import Annotation
from beatforge.analysis.entries import TRAIN, Entry, read_entries
from beatforge.analysis.prediction import check_size
from beatforge.analysis.signals import Leads
from beatforge.dsp.filters import TINY
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.io.selection import columns_of, read_leads
from beatforge.pipeline.config.data import LABELLED, LABELLED_GROUPS, Labels
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.receipts import read_receipt, write_receipt
from beatforge.pipeline.data.splitting import with_splits
from beatforge.pipeline.progress import track

FORMAT = 1
LINKS = "links"
FILES_FOR_A_PROCESS = 100  # starting one takes as long as reading so many
OUTLINE, SAME_OUTLINE = 50, 0.05  # pieces, and a distance
SLACK_S = 1  # by which a label may outlast its signal


@dataclass(frozen=True)
class LabelledRecording:
    signals: np.ndarray  # leads by samples, with the usual lead first and no gaps
    fs: float
    leads: tuple[str, ...]
    annotation: Annotation
    patient: str = ""  # their number within their split
    link: Path = Path()  # to its file, within data/

    def of_leads(self, wanted: Sequence[str]) -> np.ndarray:
        return self.signals[columns_of(self.leads, wanted)]


class Stored(NamedTuple):
    """What is known of a recording without its samples."""

    name: str  # of its file in data/
    fs: float
    leads: list[str]
    in_mv: bool
    duration_s: float
    outline: list[float]  # which a copy in another format, unit or rate has too


def project_entries(settings: Labels) -> list[Entry]:
    """A patient who is new since the project began is one to train on."""
    entries = with_splits(read_entries(list(map(Path, settings.tables))), Path(settings.splits))
    return [replace(each, split=each.split or TRAIN) for each in entries]


def recording_files(settings: Labels) -> list[Path]:
    return [file for each in read_entries(list(map(Path, settings.tables))) for file in each.files]


def import_labels(settings: Labels, data: Path) -> None:
    folder, entries = data / LABELLED, project_entries(settings)
    stored = list(track(store(entries, settings.fs, folder), "file", len(entries)))
    require_apart(entries, stored)
    shutil.rmtree(folder / LINKS, ignore_errors=True)
    (folder / LINKS).mkdir()
    groups: dict[str, list] = {name: [] for name in LABELLED_GROUPS.all}
    numbers = defaultdict[str, dict[str, int]](dict)
    for entry, own in zip(entries, stored, strict=True):
        names, known = getattr(LABELLED_GROUPS, entry.split), numbers[entry.split]
        number = known.setdefault(entry.patient, len(known))
        groups[names[number % len(names)]].append(
            [own, entry.annotation, f"{entry.split} patient {number + 1}"]
        )
        (link := data / _link_of(own)).unlink(missing_ok=True)
        link.symlink_to(entry.files[0])
    hashes = {each.name: Path(each.name).stem for each in stored}
    for name, members in groups.items():
        write_atomically(folder / f"{name}.json", text := json.dumps(members))
        hashes[f"{name}.json"] = hashlib.sha256(text.encode()).hexdigest()
    for name in read_receipt(folder).keys() - hashes.keys():
        (folder / name).unlink(missing_ok=True)
    write_receipt(folder, hashes)


def _link_of(stored: Stored) -> Path:
    return Path(LABELLED, LINKS, stored.name[:16])


def store(entries: Sequence[Entry], fs: float | None, folder: Path) -> Iterator[Stored]:
    """Read the recordings that are not in `folder` yet, on every core if they are many."""
    new = len(entries) - sum(1 for _ in folder.glob("*.npz"))
    one, count = partial(_store, fs=fs, folder=folder), new // FILES_FOR_A_PROCESS
    if count < 2:
        yield from map(one, entries)
        return
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(min(count, os.cpu_count() or 1), context) as pool:
        yield from pool.map(one, entries, chunksize=16)


def _store(entry: Entry, fs: float | None, folder: Path) -> Stored:
    digest = hashlib.sha256(f"{FORMAT} {fs}".encode())
    for file in entry.files:
        with file.open("rb") as opened:
            digest.update(hashlib.file_digest(opened, "sha256").digest())
    if not (path := folder / f"{digest.hexdigest()}.npz").exists():
        _copy(entry, fs, path)
    with np.load(path) as arrays:
        stored = Stored(*json.loads(arrays["facts"].item()))
    own = entry.annotation
    last_s = max([*(each[0] for each in own.beats[-1:] + own.episodes), 0])
    if last_s > stored.duration_s + SLACK_S:
        problem = f"lasts {stored.duration_s:g} s, and has a label at {last_s:g} s"
        raise InputError(f"{entry.name} {problem}; times are in seconds from its start")
    return stored


def _copy(entry: Entry, fs: float | None, path: Path) -> None:
    recording = read_leads(entry.file, fs)
    try:
        leads = Leads(list(recording.signal.T), recording.fs).signals(slice(None))
        check_size([each.samples for each in leads], recording.fs, in_mv=False)
    except InputError as error:
        raise InputError(f"{entry.name}: {error}") from None
    signals = np.array([each.samples - each.samples[0] for each in leads], np.float32)
    leads_and_unit = list(recording.leads), bool(recording.unit)
    duration_s = signals.shape[1] / recording.fs
    facts = Stored(path.name, recording.fs, *leads_and_unit, duration_s, _outline(signals[0]))
    np.savez(content := io.BytesIO(), signals=signals, facts=json.dumps(facts))
    write_atomically(path, content.getvalue())


def _outline(lead: np.ndarray) -> list[float]:
    """The means of a few pieces, as a vector of length 1."""
    edges = np.linspace(0, len(lead), OUTLINE + 1)
    means = np.diff(np.interp(edges, np.arange(len(lead) + 1), np.r_[0, lead.cumsum(dtype=float)]))
    steps = np.diff(means, 2)
    return (steps / (np.linalg.norm(steps) + TINY)).round(4).tolist()


def twins(stored: Sequence[Stored]) -> Iterator[tuple[int, int]]:
    """The pairs that are one signal."""
    from scipy.spatial import KDTree  # slow to import

    for a, b in sorted(KDTree([each.outline for each in stored]).query_pairs(SAME_OUTLINE)):
        if abs(stored[a].duration_s - stored[b].duration_s) < SLACK_S and any(stored[a].outline):
            yield a, b


def require_apart(entries: Sequence[Entry], stored: Sequence[Stored]) -> None:
    """Refuse one signal under two names in two splits."""
    for first, second in ((entries[a], entries[b]) for a, b in twins(stored)):
        if first.split and second.split and first.split != second.split:
            where = f"in {first.split} and {second.split}"
            raise InputError(f"{first.name} and {second.name} are one signal, {where}; remove one")


def load_split(data: Path, job: Job, split: str) -> Iterator[LabelledRecording]:
    return load_labelled(data, job.records(LABELLED, split))


def load_labelled(data: Path, groups: Sequence[str]) -> Iterator[LabelledRecording]:
    for group in groups:
        for facts, labels, patient in json.loads((data / LABELLED / f"{group}.json").read_bytes()):
            recording = load_stored(data / LABELLED, stored := Stored(*facts), Annotation(*labels))
            yield replace(recording, patient=patient, link=_link_of(stored))


def load_stored(folder: Path, stored: Stored, annotation: Annotation) -> LabelledRecording:
    with np.load(folder / stored.name) as arrays:
        return LabelledRecording(arrays["signals"], stored.fs, tuple(stored.leads), annotation)
