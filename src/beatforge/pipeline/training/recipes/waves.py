"""How our own delineator learns: windows around marked beats in, the place of each point out."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from beatforge.analysis import wave_features, waves
from beatforge.analysis.delineation import OPTIONAL_WAVES, POINTS
from beatforge.pipeline.config import Job, WavesModel
from beatforge.pipeline.data import augmentation, wave_augmentation
from beatforge.pipeline.data.noise import pick, signal_power
from beatforge.pipeline.data.synthesis import atrial_waves
from beatforge.pipeline.data.wave_augmentation import MarkedStrip
from beatforge.pipeline.data.waves import load_marked
from beatforge.pipeline.evaluation.delineation import TOLERANCES_MS
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.learner import Batch, Objective, Step

BEATS = 2  # of each strip; more would be much the same beat
REACH_S = 6
SHORT_SHARE, SHORT_REACH_S = 0.15, (0.1, 2)
FIBRILLATION_SHARE, JUNCTIONAL_SHARE, BLEND_SHARE = 0.1, 0.04, 0.4
NARROW_SHARE = 0.3
DISTANCE_WEIGHT = 1


class Examples(examples.Examples):
    """Only training strips are varied and given noise. Validation strips are as recorded."""

    fs = wave_features.FS
    model: WavesModel

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        self.varied = split == "train"
        self.sources: dict[str, list[list[MarkedStrip]]] = {
            name: [
                wave_augmentation.as_sources(r, self.fs)
                for r in load_marked(data, job, name, split)
            ]
            for name in self.model.databases
        }

    def draw(self, rng: Generator) -> examples.Example:
        strip = self._any_strip(rng)
        if self.varied:
            strip = self._record_again(self._other_heart(strip, rng), rng)
        else:
            strip = wave_augmentation.reshaped(strip, 0, 0, rng)
        found = strip.beats + rng.normal(0, 0.008 * self.fs, len(strip.beats))
        centres, windows = wave_features.describe_waves(strip.signal.astype(np.float32), found)
        chosen = np.resize(rng.permutation(strip.marked), BEATS)
        frames = (strip.points[chosen] - centres[chosen, None] - waves.FRAMES[0]) / waves.FRAME
        there = np.transpose([~np.isnan(frames[:, wave]).all(axis=1) for wave in OPTIONAL_WAVES])
        return {
            "input": windows[chosen],
            "frame": np.nan_to_num(frames),
            "marked": (frames >= 0) & (frames <= len(waves.FRAMES) - 1),
            "there": there,
            "known": there | strip.absent[chosen],
        }

    def _any_strip(self, rng: Generator) -> MarkedStrip:
        """Some seconds around a marked beat, often with a little of another lead."""
        records = self.sources[pick(self.model.databases, rng)]
        leads = records[rng.integers(len(records))]
        source, other = (leads[index] for index in rng.permutation(len(leads))[[0, -1]])
        short = self.varied and rng.random() < SHORT_SHARE
        reach_s = rng.uniform(*SHORT_REACH_S, 2) if short else np.full(2, REACH_S)
        start, end = rng.choice(source.beats[source.marked]) + reach_s * source.fs * [-1, 1]
        strip = source.excerpt(int(start), int(end))
        if self.varied and rng.random() < BLEND_SHARE:
            added = other.excerpt(int(start), int(end)).signal
            share = rng.normal(0, 0.3) * strip.signal.std() / (added.std() + 1e-9)
            strip = replace(strip, signal=strip.signal + share * added)
        return strip

    def _other_heart(self, strip: MarkedStrip, rng: Generator) -> MarkedStrip:
        rhythm, strength = rng.random(), self.model.stretch
        if rhythm < FIBRILLATION_SHARE:
            strip = wave_augmentation.without_p_waves(strip, 1, rng)
            strip = wave_augmentation.reshaped(strip, strength, rng.uniform(0.05, 0.3), rng)
            waves = atrial_waves(len(strip.signal), self.fs, rng) * np.ptp(strip.signal)
            return replace(strip, signal=strip.signal + waves)
        if rhythm < FIBRILLATION_SHARE + JUNCTIONAL_SHARE:
            strip = wave_augmentation.without_p_waves(strip, rng.choice([0.2, 1]), rng)
        uneven = rng.uniform(0, 0.2) if rng.random() < 0.25 else 0
        return wave_augmentation.reshaped(strip, strength, uneven, rng)

    def _record_again(self, strip: MarkedStrip, rng: Generator) -> MarkedStrip:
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


def objective(model: WavesModel) -> Objective:
    tolerances_ms = torch.tensor([TOLERANCES_MS.get(point, 0) for point in POINTS])
    tolerances = tolerances_ms / 1000 * wave_features.FS / waves.FRAME
    wave_of_point = [{"p": 0, "t": 1, "qrs": 2}[point.split("_")[0]] for point in POINTS]

    def step(output: Tensor, batch: Batch) -> Step:
        logits, presence = output[..., : len(POINTS)], output[..., len(POINTS) :].mean(dim=2)
        marked, frames = batch["marked"], torch.arange(len(waves.FRAMES), device=output.device)
        lags = frames[:, None] - batch["frame"][:, :, None]
        log_odds = logits.log_softmax(dim=2)
        # The two frames around a mark share it, so that the mean of the target is the mark.
        surprise = -((1 - lags.abs()).clamp(min=0) * log_odds).sum(dim=2)
        errors = (log_odds.exp() * lags).sum(dim=2).abs()
        placing = ((surprise + DISTANCE_WEIGHT * errors) * marked).sum() / marked.sum().clamp(min=1)
        finding = functional.binary_cross_entropy_with_logits(
            presence, batch["there"], batch["known"]
        )

        def by_point(of_p_and_t: Tensor, of_qrs: bool) -> Tensor:
            return functional.pad(of_p_and_t, (0, 1), value=of_qrs)[..., wave_of_point]

        limits = tolerances.to(output.device)
        found, wanted = by_point(presence.sigmoid() > model.threshold, True), marked > 0
        scored = (wanted | by_point(batch["known"] > batch["there"], False)) & (limits > 0)
        astray = found & wanted & (errors > limits)  # both a miss and an extra
        predicted = torch.cat([(found & ~astray)[scored], astray[scored]])
        truth = torch.cat([wanted[scored], torch.zeros_like(astray[scored])])
        return Step(placing + finding, predicted, truth)

    return step


def describe(model: WavesModel) -> dict[str, Any]:
    offsets = wave_features.OFFSETS
    return {
        "settings": model.model_dump(include={"threshold", "irregular_threshold"}),
        "input": {
            "shape": ["batch", "beats", len(offsets), wave_features.TRACES],
            "fs": wave_features.FS,
            "offsets": offsets[[0, -1]].tolist(),
        },
        "output": {"shape": ["batch", "beats", len(waves.FRAMES), len(POINTS) + 2]},
        "labels": [*POINTS, "p_present", "t_present"],
    }
