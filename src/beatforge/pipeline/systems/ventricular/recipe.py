"""Strided convolutions down to the frames, and then dilated ones along them."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from pydantic import validate_call
from torch import Tensor, nn
from torch.nn import functional

from beatforge.dsp.filters import moving_mean
from beatforge.dsp.resampling import resample
from beatforge.pipeline.data import augmentation
from beatforge.pipeline.data.augmentation import Strip, log_uniform, near
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.data.standstill import loose_lead, with_standstill
from beatforge.pipeline.systems.ventricular import targets
from beatforge.pipeline.systems.ventricular.settings import Settings
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.classifying import binary_loss
from beatforge.pipeline.training.layers import InContext, Size, convolution
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import ventricular as runner

WINDOW = 1024
INSIDE_SHARE = 0.5  # of the windows from a record with an episode
SPEED = (0.85, 1.18)  # no more, since the rate tells tachycardia from flutter
FAST_SHARE, FAST_SPEED = 0.2, (1.2, 2)
NOISE_ONLY_SHARE, STANDSTILL_SHARE, SMOOTH_SHARE = 0.18, 0.06, 0.04
SYNTHETIC_SHARE = 0.2  # of the windows from a record with V beats
KIND_WEIGHT, ALARM_WEIGHT, RUN_FRAMES = 0.3, 0.04, 3
ARRHYTHMIAS = (targets.FIBRILLATION, targets.TACHYCARDIA, targets.EITHER)
TOLD_APART = (targets.FIBRILLATION, targets.TACHYCARDIA, targets.NO_FIBRILLATION)
QUIETER = 0.25  # of the noise, over fibrillation; beneath all of it, none could be told


class Examples(examples.RecordExamples):
    """Ventricular tachycardia and fibrillation, much augmented since few patients have them."""

    fs = runner.FS

    def as_source(self, record: Record) -> Record:
        """The band that the network sees, at twice its rate for easy interpolation."""
        fs = 2 * self.fs
        leads = [resample(resample(n, record.fs, self.fs), self.fs, fs) for n in record.signals]
        ratio, episodes = fs / record.fs, targets.reference(record)
        return replace(
            record,
            fs=fs,
            signals=np.array(leads),
            missing=None,
            beats=np.rint(record.beats[record.labels == "V"] * ratio).astype(np.int64),
            episodes=episodes._replace(edges=episodes.edges * ratio),
        )

    def draw(self, rng: Generator) -> examples.Example:
        signal, names = _window(self.any_source(rng), rng)
        power = np.ptp(signal - moving_mean(signal, runner.BASELINE_WIDTH)) ** 2 / 12 + 1e-9
        size, noisy_share = np.sqrt(8 * power), self.model.noise.share
        noise = np.zeros(WINDOW) + self.artefacts(power, WINDOW, rng)
        hiss = log_uniform(0.002, 0.04, rng)
        if rng.random() < NOISE_ONLY_SHARE:
            is_loose, names = rng.random() < 0.75, np.full_like(names, targets.NEITHER)
            signal = is_loose * size * _loose(rng)
            noisy_share, hiss = (0, log_uniform(1e-4, 0.04, rng)) if is_loose else (0.8, hiss)
        elif (names == targets.NEITHER).all() and rng.random() < STANDSTILL_SHARE:
            beating = Strip(self.fs, signal, np.arange(0, WINDOW, self.fs), np.zeros(WINDOW, bool))
            signal, noisy_share = with_standstill(beating, size, rng).signal, 0
        elif (names == targets.NEITHER).all() and rng.random() < SMOOTH_SHARE:
            signal, noisy_share = _with_smooth_fibrillation(signal, names, size, rng), 0.2
            hiss = log_uniform(1e-4, 0.04, rng)
        if rng.random() < noisy_share:
            envelope = augmentation.burst(WINDOW, rng) if rng.random() < 0.3 else 1
            noise += envelope * self.bank.draw(self.model.noise, power, WINDOW, rng)
        noise += size * hiss * rng.standard_normal(WINDOW)
        noise *= QUIETER if np.isin(names, (*ARRHYTHMIAS, targets.SOMEWHERE)).any() else 1
        strip = Strip(self.fs, signal + noise, np.empty(0), np.empty(0))
        signal = augmentation.vary_device(strip, rng).signal.astype(np.float32)
        return {"input": runner.prepare(signal), **_targets(names)}


def _loose(rng: Generator) -> np.ndarray:
    """A lead that is off. Most often it is noise that reaches into the band of fibrillation."""
    if rng.random() < 0.4:
        return loose_lead(np.arange(WINDOW) / runner.FS, rng)
    ratios = np.fft.rfftfreq(WINDOW, 1 / runner.FS) / log_uniform(1, 7, rng)
    spectrum = np.fft.rfft(rng.standard_normal(WINDOW)) / (1 + ratios ** log_uniform(1.5, 8, rng))
    return np.fft.irfft(spectrum) / 2


def _with_smooth_fibrillation(
    signal: np.ndarray, names: np.ndarray, size: float, rng: Generator
) -> np.ndarray:
    """A narrow band of noise for a while. Without these, any smooth wave is a loose lead."""
    hz, time_s = np.fft.rfftfreq(WINDOW, 1 / runner.FS), np.arange(WINDOW) / runner.FS
    band = 1 / (1 + ((hz - rng.uniform(4, 6.5)) / rng.uniform(0.5, 1.3)) ** 4)
    wave = np.fft.irfft(band * np.fft.rfft(rng.standard_normal(WINDOW)))
    inside = near(time_s, rng.uniform(0, time_s[-1], 1), -5, log_uniform(1, 20, rng), ramp_s=0.1)
    names[inside[runner.FRAME // 2 :: runner.FRAME] == 1] = targets.FIBRILLATION
    wave *= size * log_uniform(0.08, 0.4, rng) / wave.std()
    return signal + inside * (np.median(signal) + wave - signal)


def _targets(names: np.ndarray) -> examples.Example:
    hot = np.isin(names, ARRHYTHMIAS)
    # Annotators agree on the ends of fibrillation only to within a second or so.
    steady = np.isin(moving_mean(1.0 * (names == targets.FIBRILLATION), 4), (0, 1))
    return {
        "ventricular": hot,
        "ventricular_weight": (hot | (names == targets.NEITHER)) & steady,
        "tachycardia": names != targets.FIBRILLATION,
        "tachycardia_weight": np.isin(names, TOLD_APART) & steady,
        "somewhere": names == targets.SOMEWHERE,
    }


def _window(source: Record, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """A window of any lead, and the name of each frame. A synthetic run may cover a part of it."""
    places, middles = _places(source, rng), slice(runner.FRAME // 2, None, runner.FRAME)
    names, first = source.episodes.at(places[middles]).astype(targets.NAME), int(places[0])
    pieces = [source.signals[:, first : int(places[-1]) + 2]]
    if len(source.beats) and rng.random() < SYNTHETIC_SHARE:
        around = rng.choice(source.beats) + np.arange(*np.multiply(targets.TEMPLATE_S, source.fs))
        pieces.append(source.signals.take(around.astype(int), axis=1, mode="clip"))
    lead, beat = np.split(augmentation.any_lead(np.hstack(pieces), rng), [pieces[0].shape[1]])
    signal = np.interp(places - first, np.arange(len(lead)), lead)
    if len(beat):
        time_s, half_s = np.arange(WINDOW) / runner.FS, log_uniform(0.7, 20, rng)
        inside = near(time_s, rng.uniform(0, time_s[-1], 1), -half_s, half_s, ramp_s=0.1)
        run = targets.synthetic_run(beat[::2], runner.FS, WINDOW, rng)
        signal += inside * (np.median(signal) + run - signal)
        names[inside[middles] == 1] = targets.TACHYCARDIA
    return signal, names


def _places(source: Record, rng: Generator) -> np.ndarray:
    """The position in `source` of each sample of a window. Sped-up beats are hard negatives."""
    episodes, length = source.episodes.spans(*ARRHYTHMIAS), source.signals.shape[1]
    middle, speed = rng.uniform(0, length), log_uniform(*SPEED, rng)
    if source.alarm and (targets.SOMEWHERE in source.episodes.names or rng.random() < INSIDE_SHARE):
        middle = 2 * length  # so that the window ends at the alarm
    elif len(episodes) and rng.random() < INSIDE_SHARE:
        weights = np.sqrt(episodes[:, 1] - episodes[:, 0])
        middle = rng.uniform(*rng.choice(episodes, p=weights / weights.sum()))
    elif not len(episodes) and rng.random() < FAST_SHARE:
        speed = log_uniform(*FAST_SPEED, rng)
    steps = np.arange(WINDOW) * (speed * source.fs / runner.FS)
    start = np.clip(middle - rng.uniform(0, steps[-1]), 0, max(length - steps[-1], 0))
    return (start + steps).clip(0, length - 1)


class Network(InContext):
    """Maps (batch, samples) to (batch, samples / 32, 2) logits.

    `channels` are the widths at 1/4, 1/8, 1/16 and 1/32 of the sampling rate.
    """

    outputs = len(runner.OUTPUTS)

    @validate_call
    def __init__(self, channels: tuple[Size, Size, Size, Size], dilations: list[Size]) -> None:
        super().__init__()
        self.frames = nn.Sequential(
            convolution(4, channels[0], 5),
            *(convolution(a, b, 4, stride=2) for a, b in pairwise(channels)),
        )
        self.add_context(channels[-1], dilations)
        self.register_load_state_dict_pre_hook(_with_every_output)

    def forward(self, signal: Tensor) -> Tensor:
        groups = signal.reshape(signal.shape[0], 1, -1, 4).permute(0, 3, 1, 2)
        return self.in_context(self.frames(groups))


def _with_every_output(network: Network, weights: dict[str, Tensor], prefix: str, *_: Any) -> None:
    """Stored weights may have the first output alone. The second then starts undecided."""
    for name in (f"{prefix}head.weight", f"{prefix}head.bias"):
        if name in weights and len(weights[name]) == 1:
            weights[name] = torch.cat([weights[name], torch.zeros_like(weights[name])])


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, kinds = output.unbind(dim=2)
        loss = binary_loss(logits, batch, "ventricular")
        loss = loss + KIND_WEIGHT * binary_loss(kinds, batch, "tachycardia")
        loss = loss + ALARM_WEIGHT * _alarm_loss(logits, batch["somewhere"])
        known = batch["ventricular_weight"] > 0
        return Step(loss, logits.sigmoid()[known] > model.threshold, batch["ventricular"][known])

    return step


def _alarm_loss(logits: Tensor, somewhere: Tensor) -> Tensor:
    """Before a true alarm, the likeliest few frames in a row must be ventricular."""
    best = functional.avg_pool1d(logits[:, None], RUN_FRAMES, stride=1)[:, 0].amax(dim=1)
    is_true = somewhere.amax(dim=1)
    return (functional.softplus(-best) * is_true).sum() / is_true.sum().clamp(min=1)


def describe(model: Settings) -> dict[str, Any]:
    scaling = examples.scaling(runner)
    return {
        "settings": model.model_dump(include={"threshold", "shortest_s"}),
        "input": {"shape": ["batch", "samples"], "samples_multiple_of": runner.FRAME, **scaling},
        "output": {"shape": ["batch", f"samples / {runner.FRAME}", len(runner.OUTPUTS)]},
        "labels": list(runner.OUTPUTS),
    }
