"""Strided convolutions find the waves, dilated ones the rhythm, and pooling sums a window up."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import torch
from numpy.random import Generator
from pydantic import Field, validate_call
from torch import Tensor, nn
from torch.nn import functional

from beatforge.dsp.resampling import resample
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import SHIPPED
from beatforge.pipeline.data import augmentation
from beatforge.pipeline.data.labelled import load_split
from beatforge.pipeline.data.noise import unmarked_power
from beatforge.pipeline.systems.windows.settings import Settings
from beatforge.pipeline.tasks.own_labels import labels_of
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.layers import Dropout, Size, convolution
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import windows as runner
from beatforge.scoring.outcomes import labels_at

STEP_S = 0.5  # between the moments of a recording with episodes that a window is drawn around
SHIFT = 0.3  # of a window, by which it may reach beyond a labelled recording
WITHIN = 0.7  # as `balance`
GAIN = 0.05  # SD of the logarithm of each lead's
SMOOTHING = 0.02


class Examples(examples.Examples):
    """Windows that are drawn so that rare classes come more often."""

    fs = runner.FS
    model: Settings

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        model, self.sources, spots, targets = self.model, list[np.ndarray](), [], []
        for index, each in enumerate(load_split(data, job, split)):
            leads = each.of_leads(model.leads)
            self.sources.append(np.array([resample(lead, each.fs, self.fs) for lead in leads]))
            if model.predicts == "episodes":
                times_s = np.arange(STEP_S / 2, leads.shape[1] / each.fs, STEP_S)
                targets.append(labels_at(each.annotation.episodes, model.classes, times_s))
            else:
                targets.append(labels_of(each.annotation, model))
                times_s = np.full(len(targets[-1]), np.nan)
            spots += [(index, time_s) for time_s in times_s.tolist()]
        self.spots, self.targets = spots, np.concatenate(targets)
        self.powers = [unmarked_power(each, self.fs) for each in self.sources]
        # Within each recording too, or a few long episodes would stand for their whole class.
        within = np.concatenate([examples.balanced_weights(each, WITHIN) for each in targets])
        self.bounds = examples.balanced_weights(self.targets, model.balance, within).cumsum()

    def draw(self, rng: Generator) -> examples.Example:
        spot = np.searchsorted(self.bounds, rng.random() * self.bounds[-1])
        index, time_s = self.spots[spot]
        piece = self._piece(self.sources[index], time_s, rng)
        if self.augmented:
            piece = self._rerecorded(piece, self.powers[index], rng)
        window = runner.prepare(piece, self.model.size, self.model.scale)
        return {"input": window, "target": self.targets[spot]}

    def _piece(self, source: np.ndarray, time_s: float, rng: Generator) -> np.ndarray:
        """Up to a window: around a moment, or from anywhere if that is NaN."""
        length, size = source.shape[1], self.model.size
        step = np.exp(self.augmented * self.model.stretch * rng.uniform(-1, 1))
        spare = max(length - size * step, 0)
        if np.isnan(time_s):
            first = rng.uniform(0, spare + self.augmented * SHIFT * min(size, length))
        else:
            first = np.clip(time_s * self.fs - size * step / 2, 0, spare)
        if step == 1:
            return source[:, int(first) : int(first) + size]
        places = first + step * np.arange(min(size, int((length - 1 - first) / step)))
        whole = places.astype(np.int64)
        before, after = source.take(whole, axis=1), source.take(whole + 1, axis=1)
        return before + (after - before) * (places - whole).astype(np.float32)

    def _rerecorded(self, piece: np.ndarray, powers: np.ndarray, rng: Generator) -> np.ndarray:
        """With other gains and noise, and perhaps the other way up."""
        (leads, length), noise = piece.shape, self.model.noise
        if rng.random() < noise.share:  # two sources, of which each lead gets its own mixture
            sources = [self.bank.draw(noise, 1, length, rng) for _ in range(min(leads, 2))]
            added = rng.normal(0, len(sources) ** -0.5, (leads, len(sources))) @ sources
            added *= augmentation.burst(length, rng) if rng.random() < 0.5 else 1
            piece = piece + (np.sqrt(powers)[:, None] * added).astype(np.float32)
        sign = -1 if rng.random() < self.model.inverted else 1
        return piece * (sign * np.exp(rng.normal(0, GAIN, (leads, 1)))).astype(np.float32)


class Network(nn.Module):
    """Maps (batch, leads, samples) to a logit for each class.

    `channels` are the widths at 1/4 of the sampling rate, and then at each half of that.
    `kernel` is the first layer's, in samples.
    """

    @validate_call
    def __init__(
        self,
        leads: Size,
        classes: Size,
        channels: Annotated[list[Size], Field(min_length=1)],
        dilations: list[Size],
        dropout: Dropout,
        kernel: Annotated[int, Field(ge=4)] = 12,
    ) -> None:
        super().__init__()
        width, halvings = channels[-1], (convolution(*n, 4, stride=2) for n in pairwise(channels))
        self.waves = nn.Sequential(convolution(leads, channels[0], kernel, stride=4), *halvings)
        self.context = nn.ModuleList(convolution(width, width, 3, dilation=d) for d in dilations)
        self.head = nn.Sequential(nn.Dropout(dropout), nn.Linear(2 * width, classes))
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, window: Tensor) -> Tensor:
        rows = self.waves(window[:, :, None])
        for layer in self.context:
            rows = rows + layer(rows)
        return self.head(torch.cat([rows.mean(dim=(2, 3)), rows.amax(dim=(2, 3))], dim=1))


def adapted(weights: dict[str, Tensor], model: Settings) -> dict[str, Tensor]:
    """Those of the ventricular model, for the first lead. Each class begins as its output."""
    if model.start_from != SHIPPED:
        return weights
    own = {name.replace("frames.", "waves."): values for name, values in weights.items()}
    stem = own["waves.0.0.weight"].permute(0, 2, 3, 1).flatten(2)[:, None]  # it took 4 side by side
    own["waves.0.0.weight"] = functional.pad(
        stem, (0, 0, 0, 0, 0, model.network_sizes["leads"] - 1)
    )
    of_means, count = own.pop("head.weight")[0].flatten(), len(model.classes)
    own["head.1.weight"] = torch.cat([of_means, torch.zeros_like(of_means)]).expand(count, -1)
    own["head.1.bias"] = own.pop("head.bias")[0].expand(count)
    return own


def objective(model: Settings) -> Objective:
    count = len(model.classes)

    def of_one(logits: Tensor, batch: Batch) -> Step:
        target, judged = batch["target"].argmax(dim=1), {str(n): n for n in range(count)}
        loss = functional.cross_entropy(logits, target, label_smoothing=SMOOTHING)
        return Step(loss, logits.argmax(dim=1), target, count, judged)

    def of_each(logits: Tensor, batch: Batch) -> Step:
        smoothed = batch["target"].lerp(batch["target"].mean(dim=0), SMOOTHING)
        loss = functional.binary_cross_entropy_with_logits(logits, smoothed)
        return Step(loss, logits > 0, batch["target"])

    return of_one if model.predicts == "label" else of_each


def describe(model: Settings) -> dict[str, Any]:
    hop = min(round((model.hop_s or model.window_s) * runner.FS), model.size)
    shortest = max(round(model.shortest_s * runner.FS / hop), 1)
    stated = model.model_dump(mode="json", include={"predicts", "leads", "scale"})
    shape = ["batch", model.network_sizes["leads"], model.size]
    return {
        "settings": stated | {"size": model.size, "hop": hop, "shortest": shortest},
        "input": {"shape": shape, "fs": runner.FS},
        "output": {"shape": ["batch", len(model.classes)]},
        "labels": list(model.classes),
    }
