"""Strided convolutions down to the frames, and then dilated ones along them."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.random import Generator
from pydantic import validate_call
from torch import Tensor, nn

from beatforge.dsp.filters import moving_mean
from beatforge.dsp.resampling import resample
from beatforge.pipeline.data import augmentation
from beatforge.pipeline.data.augmentation import Strip, log_uniform
from beatforge.pipeline.data.episodes import UNDECIDED, VENTRICULAR_RHYTHMS
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.systems.ventricular.settings import Settings
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.classifying import binary_loss
from beatforge.pipeline.training.layers import InContext, Size, convolution
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import ventricular as runner

WINDOW = 1024
INSIDE_SHARE = 0.5  # of the windows from a record with an episode
SPEED, FAST_SHARE, FAST_SPEED = (0.75, 1.35), 0.25, (1.3, 2.2)
NOISE_ONLY_SHARE = 0.06
QUIETER = 0.25  # of the noise, over fibrillation; beneath all of it, none could be told


class Examples(examples.RecordExamples):
    """Examples of ventricular fibrillation, heavily augmented since few patients have it."""

    fs = runner.FS

    def as_source(self, record: Record) -> Record:
        """The band that the network sees, at twice its rate for easy interpolation."""
        fs = 2 * self.fs
        leads = [resample(resample(n, record.fs, self.fs), self.fs, fs) for n in record.signals]
        episodes = record.episodes._replace(edges=record.episodes.edges * (fs / record.fs))
        return replace(record, fs=fs, signals=np.array(leads), episodes=episodes)

    def draw(self, rng: Generator) -> examples.Example:
        source = self.any_source(rng)
        places = _places(source, rng)
        rhythms = source.episodes.at(places[runner.FRAME // 2 :: runner.FRAME])
        hot, scored = np.isin(rhythms, VENTRICULAR_RHYTHMS), ~np.isin(rhythms, UNDECIDED)
        first = int(places[0])
        lead = augmentation.any_lead(source.signals[:, first : int(places[-1]) + 2], rng)
        signal = np.interp(places - first, np.arange(len(lead)), lead)
        power = np.ptp(signal - moving_mean(signal, runner.BASELINE_WIDTH)) ** 2 / 12 + 1e-9

        alone = rng.random() < NOISE_ONLY_SHARE
        if alone:
            signal, hot, scored = 0 * signal, np.zeros_like(hot), np.ones_like(scored)
        noise = np.zeros(WINDOW) + self.artefacts(power, WINDOW, rng)
        if rng.random() < max(self.model.noise.share, 0.8 * alone):
            envelope = augmentation.burst(WINDOW, rng) if rng.random() < 0.3 else 1
            noise += envelope * self.bank.draw(self.model.noise, power, WINDOW, rng)
        noise += np.sqrt(8 * power) * log_uniform(0.002, 0.04, rng) * rng.standard_normal(WINDOW)
        strip = Strip(self.fs, signal + noise * (QUIETER if hot.any() else 1), np.empty(0), scored)
        signal = augmentation.vary_device(strip, rng).signal.astype(np.float32)
        # Annotators agree on an episode's ends only to within a second or so.
        scored &= np.isin(moving_mean(hot.astype(float), 4), (0, 1))
        return {"input": runner.prepare(signal), "fibrillation": hot, "fibrillation_weight": scored}


def _places(source: Record, rng: Generator) -> np.ndarray:
    """The position in `source` of each sample of a window. Sped-up beats are hard negatives."""
    episodes, length = source.episodes.spans(*VENTRICULAR_RHYTHMS), source.signals.shape[1]
    middle, speed = rng.uniform(0, length), log_uniform(*SPEED, rng)
    if len(episodes) and rng.random() < INSIDE_SHARE:
        weights = np.sqrt(episodes[:, 1] - episodes[:, 0])
        middle = rng.uniform(*rng.choice(episodes, p=weights / weights.sum()))
    elif not len(episodes) and rng.random() < FAST_SHARE:
        speed = log_uniform(*FAST_SPEED, rng)
    steps = np.arange(WINDOW) * (speed * source.fs / runner.FS)
    start = np.clip(middle - rng.uniform(0, steps[-1]), 0, max(length - steps[-1], 0))
    return (start + steps).clip(0, length - 1)


class Network(InContext):
    """Maps (batch, samples) to (batch, samples / 32, 1) logits.

    `channels` are the widths at 1/4, 1/8, 1/16 and 1/32 of the sampling rate.
    """

    outputs = 1

    @validate_call
    def __init__(self, channels: tuple[Size, Size, Size, Size], dilations: list[Size]) -> None:
        super().__init__()
        self.frames = nn.Sequential(
            convolution(4, channels[0], 5),
            *(convolution(a, b, 4, stride=2) for a, b in pairwise(channels)),
        )
        self.add_context(channels[-1], dilations)

    def forward(self, signal: Tensor) -> Tensor:
        groups = signal.reshape(signal.shape[0], 1, -1, 4).permute(0, 3, 1, 2)
        return self.in_context(self.frames(groups))


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, known = output[..., 0], batch["fibrillation_weight"] > 0
        found = logits.sigmoid()[known] > model.threshold
        return Step(binary_loss(logits, batch, "fibrillation"), found, batch["fibrillation"][known])

    return step


def describe(model: Settings) -> dict[str, Any]:
    scaling = examples.scaling(runner)
    return {
        "settings": model.model_dump(include={"threshold", "shortest_s"}),
        "input": {"shape": ["batch", "samples"], "samples_multiple_of": runner.FRAME, **scaling},
        "output": {"shape": ["batch", f"samples / {runner.FRAME}", 1]},
        "labels": ["fibrillation"],
    }
