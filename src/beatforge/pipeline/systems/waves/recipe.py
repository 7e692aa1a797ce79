"""Our own delineator: a small U-shape over the window around each beat."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from pydantic import validate_call
from torch import Tensor, nn
from torch.nn import functional

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data import augmentation
from beatforge.pipeline.data.augmentation import atrial_waves
from beatforge.pipeline.data.noise import pick, signal_power
from beatforge.pipeline.data.waves import load_marked
from beatforge.pipeline.systems.waves import variations
from beatforge.pipeline.systems.waves.settings import RULES, Settings
from beatforge.pipeline.systems.waves.variations import AnnotatedStrip
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.layers import Dropout, Size, Upsample, convolution
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import waves as runner
from beatforge.runners.labels import OPTIONAL_WAVES, POINTS
from beatforge.runners.waves import FRAME, FRAMES, TRACES
from beatforge.scoring.matching import TOLERANCES_MS

BEATS = 2  # of each strip; more would be much the same beat
REACH_S = 6
SHORT_SHARE, SHORT_REACH_S = 0.15, (0.1, 2)
FIBRILLATION_SHARE, JUNCTIONAL_SHARE, BLEND_SHARE = 0.1, 0.06, 0.4
NARROW_SHARE = 0.3
SIGNED = slice(runner.TRACES - 1)  # all traces but the rhythm
OUTPUTS = len(POINTS) + len(OPTIONAL_WAVES)

DISTANCE_WEIGHT = 1


class Examples(examples.Examples):
    """Windows around annotated beats, with the place of each point.

    Only training strips are augmented. Validation strips are as recorded.
    """

    fs = runner.FS
    model: Settings

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        self.sources: dict[str, list[list[AnnotatedStrip]]] = {
            name: [variations.as_sources(r, self.fs) for r in load_marked(data, job, name, split)]
            for name in self.model.databases
        }

    def draw(self, rng: Generator) -> examples.Example:
        strip = self._any_strip(rng)
        if self.augmented:
            strip = self._rerecord(self._other_heart(strip, rng), rng)
        else:
            strip = variations.reshaped(strip, 0, 0, rng)
        found = strip.beats + rng.normal(0, 0.008 * self.fs, len(strip.beats))
        centres, windows = runner.describe_waves(strip.signal.astype(np.float32), found)
        chosen = np.resize(rng.permutation(strip.marked), BEATS)
        frames = (strip.points[chosen] - centres[chosen, None] - runner.FRAMES[0]) / runner.FRAME
        present = np.transpose([~np.isnan(frames[:, wave]).all(axis=1) for wave in OPTIONAL_WAVES])
        windows = windows[chosen]
        if self.augmented:  # a wave ends where it does whichever way the lead points
            windows[rng.random(BEATS) < self.model.inverted, :, SIGNED] *= -1
        return {
            "input": windows,
            "frame": np.nan_to_num(frames),
            "marked": (frames >= 0) & (frames <= len(runner.FRAMES) - 1),
            "present": present,
            "known": present | strip.absent[chosen],
        }

    def _any_strip(self, rng: Generator) -> AnnotatedStrip:
        """Some seconds around a marked beat, often with a little of another lead."""
        records = self.sources[pick(self.model.databases, rng)]
        leads = records[rng.integers(len(records))]
        source, other = (leads[index] for index in rng.permutation(len(leads))[[0, -1]])
        short = self.augmented and rng.random() < SHORT_SHARE
        reach_s = rng.uniform(*SHORT_REACH_S, 2) if short else np.full(2, REACH_S)
        start, end = rng.choice(source.beats[source.marked]) + reach_s * source.fs * [-1, 1]
        strip = source.excerpt(int(start), int(end))
        if self.augmented and rng.random() < BLEND_SHARE:
            added = other.excerpt(int(start), int(end)).signal
            share = rng.normal(0, 0.3) * strip.signal.std() / (added.std() + 1e-9)
            strip = replace(strip, signal=strip.signal + share * added)
        return strip

    def _other_heart(self, strip: AnnotatedStrip, rng: Generator) -> AnnotatedStrip:
        rhythm, strength = rng.random(), self.model.stretch
        if rhythm < FIBRILLATION_SHARE:
            strip = variations.without_p_waves(strip, 1, rng)
            strip = variations.reshaped(strip, strength, rng.uniform(0.05, 0.3), rng)
            waves = atrial_waves(len(strip.signal), self.fs, rng) * np.ptp(strip.signal)
            return replace(strip, signal=strip.signal + waves)
        if rhythm < FIBRILLATION_SHARE + JUNCTIONAL_SHARE:
            strip = variations.without_p_waves(strip, rng.choice([0.2, 1]), rng)
        uneven = rng.uniform(0, 0.2) if rng.random() < 0.25 else 0
        return variations.reshaped(strip, strength, uneven, rng)

    def _rerecord(self, strip: AnnotatedStrip, rng: Generator) -> AnnotatedStrip:
        signal, size = strip.signal, len(strip.signal)
        power = signal_power(signal, self.fs, strip.beats.astype(np.int64))
        if rng.random() < self.model.noise.share:
            signal = signal + self.bank.draw(self.model.noise, power, size, rng)
        hiss = np.sqrt(8 * power) * augmentation.log_uniform(3e-4, 0.01, rng)
        signal = signal + hiss * rng.standard_normal(size)
        if rng.random() < NARROW_SHARE:
            plain = augmentation.Strip(self.fs, signal, strip.beats, np.ones(size, bool))
            signal = augmentation.vary_device(plain, rng).signal
        return replace(strip, signal=signal)


class Network(nn.Module):
    """Maps (batch, beats, samples, traces) to (batch, beats, frames, 10) logits.

    `channels` are the widths at the frame rate, and at a half and a quarter of it.
    """

    @validate_call
    def __init__(
        self, channels: tuple[Size, Size, Size], dilations: list[Size], dropout: Dropout
    ) -> None:
        super().__init__()
        edge, wave, beat = channels
        self.stem = convolution(FRAME * TRACES, edge, 3)
        self.place = nn.Parameter(0.1 * torch.randn(len(FRAMES) * edge))  # where in the window
        self.edge = convolution(edge, edge, 3)
        self.wave = nn.Sequential(convolution(edge, wave, 4, stride=2), convolution(wave, wave, 3))
        self.beat = convolution(wave, beat, 4, stride=2)
        self.context = nn.ModuleList(convolution(beat, beat, 3, dilation=d) for d in dilations)
        self.dropout = nn.Dropout2d(dropout)
        self.to_wave = Upsample(beat, wave)
        self.to_edge = nn.Sequential(convolution(wave, wave, 3), Upsample(wave, edge))
        self.head = nn.Sequential(convolution(edge, edge, 3), nn.Conv2d(edge, OUTPUTS, 1))
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, windows: Tensor) -> Tensor:
        frames = windows.reshape(-1, 1, len(FRAMES), FRAME * TRACES).permute(0, 3, 1, 2)
        stem = self.stem(frames)
        place = self.place.reshape(1, 1, len(FRAMES), -1).permute(0, 3, 1, 2)
        edge = self.edge(stem + place.to(stem.dtype))
        wave = self.wave(edge)
        beat = self.beat(wave)
        for layer in self.context:
            beat = beat + layer(self.dropout(beat))
        logits = self.head(edge + self.to_edge(wave + self.to_wave(beat)))
        return logits.permute(0, 2, 3, 1).reshape(windows.shape[0], -1, len(FRAMES), OUTPUTS)


def objective(model: Settings) -> Objective:
    tolerances_ms = torch.tensor([TOLERANCES_MS.get(point, 0) for point in POINTS])
    tolerances = tolerances_ms / 1000 * runner.FS / runner.FRAME
    wave_of_point = [{"p": 0, "t": 1, "qrs": 2}[point.split("_")[0]] for point in POINTS]

    def step(output: Tensor, batch: Batch) -> Step:
        logits, presence = output[..., : len(POINTS)], output[..., len(POINTS) :].mean(dim=2)
        marked, frames = batch["marked"], torch.arange(len(runner.FRAMES), device=output.device)
        lags = frames[:, None] - batch["frame"][:, :, None]
        log_probabilities = logits.log_softmax(dim=2)
        # The two frames around a mark share it, so that the mean of the target is the mark.
        cross_entropy = -((1 - lags.abs()).clamp(min=0) * log_probabilities).sum(dim=2)
        errors = (log_probabilities.exp() * lags).sum(dim=2).abs()
        losses = cross_entropy + DISTANCE_WEIGHT * errors
        placing = (losses * marked).sum() / marked.sum().clamp(min=1)
        present, known = batch["present"], batch["known"]
        finding = functional.binary_cross_entropy_with_logits(presence, present, known)

        def by_point(of_p_and_t: Tensor, of_qrs: bool) -> Tensor:
            return functional.pad(of_p_and_t, (0, 1), value=of_qrs)[..., wave_of_point]

        limits = tolerances.to(output.device)
        found, wanted = by_point(presence.sigmoid() > model.threshold, True), marked > 0
        scored = (wanted | by_point(known > present, False)) & (limits > 0)
        misplaced = found & wanted & (errors > limits)  # both a miss and an extra
        predicted = torch.cat([(found & ~misplaced)[scored], misplaced[scored]])
        truth = torch.cat([wanted[scored], torch.zeros_like(misplaced[scored])])
        return Step(placing + finding, predicted, truth)

    return step


def describe(model: Settings) -> dict[str, Any]:
    offsets = runner.OFFSETS
    return {
        "settings": model.model_dump(include=set(RULES)),
        "input": {
            "shape": ["batch", "beats", len(offsets), runner.TRACES],
            "fs": runner.FS,
            "offsets": offsets[[0, -1]].tolist(),
        },
        "output": {"shape": ["batch", "beats", len(runner.FRAMES), len(POINTS) + 2]},
        "labels": [*POINTS, "p_present", "t_present"],
    }
