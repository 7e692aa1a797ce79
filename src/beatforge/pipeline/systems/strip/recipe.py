"""Our strip model: the classifier's design, with votes for outputs."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from torch import Tensor

from beatforge.analysis.detection import as_finder
from beatforge.analysis.labelling import FEWEST_BEATS, strip_rows
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.augmentation import log_uniform
from beatforge.pipeline.data.intervals import fibrillation_targets
from beatforge.pipeline.data.noise import pick, signal_power
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.systems.strip.settings import Settings
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.layers import ShapeNetwork
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.pipeline.training.upstream import upstream_models
from beatforge.runners.beat_rows import OFFSETS, TRACES
from beatforge.runners.labels import VERDICTS
from beatforge.runners.strip import WIDTH

BEATS = 80
STRETCH = (0.95, 1.05)  # no more, since a rate under 50 or over 100 makes a strip "other"
EXCERPT_S = (10, 45)
CROPPED_SHARE = 0.5  # of the strips whose verdict holds for any part of them
LEAD_VARIANTS = 2  # times as many variants for a strip with several leads
SLOWEST_NORMAL_BPM = 50
NEVER = -1e4
JUDGED = {name: index for index, name in enumerate(VERDICTS) if name != "noisy"}


class Examples(examples.RecordExamples):
    """Handheld and hospital strips, and excerpts of Holter leads."""

    fs = 360
    model: Settings

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        self.models = upstream_models(job.model)
        self.find = as_finder(self.models.detector)
        self.bounds = {name: self._bounds(records) for name, records in self.sources.items()}
        self.kept: dict[tuple[str, str, int], np.ndarray | None] = {}

    def draw(self, rng: Generator) -> examples.Example:
        database, rows = pick(self.model.databases, rng), None
        while rows is None:
            bounds = self.bounds[database]
            index = int(np.searchsorted(bounds, rng.random() * bounds[-1]))
            record = self.sources[database][index]
            if record.verdict:
                rows, allowed = self._whole(record, index, rng), [verdict_of(record)]
            else:
                rows, allowed = self._excerpt(record, rng)
        if self.augmented and allowed in (["normal"], ["af"]) and rng.random() < CROPPED_SHARE:
            count = rng.integers(min(8, len(rows)), len(rows) + 1)
            rows = rows[rng.integers(len(rows) - count + 1) :][:count]
        rows = self._jittered(rows, rng) if self.augmented else rows
        example = examples.placed({"input": rows, "present": np.ones(len(rows))}, BEATS, rng)
        return example | {"allowed": np.isin(VERDICTS, allowed)}

    def _jittered(self, rows: np.ndarray, rng: Generator) -> np.ndarray:
        """Apply a random gain and offsets, so that no strip is memorised."""
        size, rows, length = self.model.jitter, rows.astype(np.float32), len(OFFSETS)
        rows[:, :length] += np.interp(np.arange(length) / 8, range(9), rng.normal(0, size / 2, 9))
        rows[:, : TRACES * length] *= rng.lognormal(0, size)
        rows[:, TRACES * length :] += rng.normal(0, 0.3 * size, rows.shape[1] - TRACES * length)
        return rows

    def _bounds(self, records: list[Record]) -> np.ndarray:
        counts = Counter(record.verdict for record in records)
        power = self.model.balance if self.augmented else 0
        return np.cumsum([counts[record.verdict] ** -power for record in records])

    def _whole(self, record: Record, index: int, rng: Generator) -> np.ndarray | None:
        """The rows of one of the strip's cached variants. The first is as it is scored."""
        count = self.model.variants * (LEAD_VARIANTS if len(record.leads) > 1 else 1)
        variant = int(rng.integers(count)) if self.augmented else 0
        if (key := (record.database, record.name, variant)) not in self.kept:
            own = np.random.default_rng([self.job.seed, index, variant]) if variant else None
            lead = own.choice(record.signals) if own and variant > 1 else record.signal
            self.kept[key] = self._rows(lead, record.fs, own)
        return self.kept[key]

    def _excerpt(self, record: Record, rng: Generator) -> tuple[np.ndarray | None, list[str]]:
        length_s = log_uniform(*EXCERPT_S, rng)
        start_s = rng.uniform(0, max(len(record.signal) / record.fs - length_s, 0))
        part = record.excerpt(start_s, start_s + length_s)
        lead = part.signals[rng.integers(min(len(part.leads), 2))]
        return self._rows(lead, part.fs, rng if self.augmented else None), possible_verdicts(part)

    def _rows(self, signal: np.ndarray, fs: float, rng: Generator | None) -> np.ndarray | None:
        if rng:
            fs *= log_uniform(*STRETCH, rng)
        beats = self.find(signal, fs)
        if rng and len(beats) and rng.random() < self.model.noise.share:
            power = signal_power(signal, fs, beats)
            signal = signal + self.bank.draw(self.model.noise, power, len(signal), rng)
            beats = self.find(signal, fs)
        if len(beats) < FEWEST_BEATS:
            return None
        return strip_rows(self.models, signal, fs, beats).astype(np.float16)


def verdict_of(record: Record) -> str:
    """Its own, but a hospital's bradycardia is normal only as far as a handheld strip's is."""
    rr_s = np.median(np.diff(record.beats)) / record.fs if len(record.beats) > 1 else 1
    return (
        "other" if record.verdict == "normal" and rr_s > 60 / SLOWEST_NORMAL_BPM else record.verdict
    )


def possible_verdicts(record: Record) -> list[str]:
    """The verdicts that the record's beat and rhythm marks allow."""
    fibrillating = np.mean(fibrillation_targets(record.rhythms) == 1) if len(record.beats) else 0
    if fibrillating:
        return ["af"] if fibrillating > 0.8 else ["af", "other"]
    odd = ~np.isin(record.beat_types, ["N", ""])
    if odd.sum() > 1 or np.isin(record.rhythms, ["", "N", "SA"], invert=True).any():
        return ["other"]
    return ["normal", "other"]


class Network(ShapeNetwork):
    inputs, outputs = WIDTH, 2 * len(VERDICTS)


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        (steady, odd), present = output.chunk(2, dim=2), batch["present"][..., None]
        votes = (steady * present).sum(1) / present.sum(1) + (odd + NEVER * (1 - present)).amax(1)
        allowed = votes.log_softmax(1) + NEVER * (1 - batch["allowed"])
        loss = -allowed.logsumexp(1).mean()
        return Step(loss, votes.argmax(1), allowed.argmax(1), len(VERDICTS), JUDGED)

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": {},
        "input": {"shape": ["batch", "beats", WIDTH]},
        "output": {"shape": ["batch", "beats", 2 * len(VERDICTS)]},
        "labels": [f"{name}_{pooling}" for pooling in ("mean", "max") for name in VERDICTS],
    }
