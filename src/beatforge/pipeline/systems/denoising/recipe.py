"""The stacked autoencoder and BiLSTM of Insani and Wibowo (2024)."""

from typing import Annotated, Any

import numpy as np
import torch
from pydantic import Field, PositiveInt, validate_call
from torch import Tensor, nn
from torch.nn import functional

from beatforge.pipeline.data.noise import signal_power
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.systems.denoising import pairs
from beatforge.pipeline.systems.denoising.settings import Settings
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import denoising as runner

CONTEXT_S = 4  # each side of the window, so that it is scaled as it would be in a whole record
Depth = Annotated[str, Field(pattern=r"^([1-9]\d*-[1-9]\d*|none)$")]
KERNEL = 9
BEAT_LOGIT = -3.6  # one sample in 38 is marked; starting there keeps deep settings from collapsing


class Examples(examples.RecordExamples):
    """Noisy windows, with the clean signal and its R peaks."""

    fs = runner.FS

    def as_source(self, record: Record) -> Record:
        return pairs.at_denoising_rate(record)

    def draw(self, rng: np.random.Generator) -> examples.Example:
        source = self.any_source(rng)
        length_s = runner.WINDOW / source.fs + 2 * CONTEXT_S
        start_s = rng.uniform(0, max(len(source.signal) / source.fs - length_s, 0))
        clean = source.excerpt(start_s, start_s + length_s)
        noisy = clean.signal
        if len(clean.beats) and rng.random() < self.model.noise.share:
            power = signal_power(clean.signal, clean.fs, clean.beats)
            noisy = noisy + self.bank.draw(self.model.noise, power, len(noisy), rng)
        prepared, target = pairs.prepare_pair(noisy, clean.signal)
        middle = np.arange(runner.WINDOW) + (len(noisy) - runner.WINDOW) // 2
        return {
            "input": prepared[middle],
            "clean": target[middle],
            "marked": pairs.marked_samples(clean)[middle],
            "scored": clean.is_scored(middle),
        }


def autoencoder(outer: int, inner: int) -> nn.Module:
    """Two encoder layers that each halve the rate, and their mirror image."""
    return nn.Sequential(
        nn.Conv1d(1, outer, KERNEL, 2, KERNEL // 2),
        nn.ReLU(),
        nn.Conv1d(outer, inner, KERNEL, 2, KERNEL // 2),
        nn.ReLU(),
        nn.ConvTranspose1d(inner, outer, KERNEL, 2, KERNEL // 2, output_padding=1),
        nn.ReLU(),
        nn.ConvTranspose1d(outer, 1, KERNEL, 2, KERNEL // 2, output_padding=1),
    )


class Network(nn.Module):
    """Maps (batch, samples) to (batch, samples, 2): a logit and the denoised signal."""

    @validate_call
    def __init__(self, depth: Depth, units: PositiveInt) -> None:
        super().__init__()
        widths = map(int, depth.split("-"))
        self.denoise = nn.Identity() if depth == "none" else autoencoder(*widths)
        self.lstm = nn.LSTM(1, units, batch_first=True, bidirectional=True)
        self.head = nn.Linear(2 * units, 1)
        nn.init.constant_(self.head.bias, BEAT_LOGIT)

    def forward(self, signal: Tensor) -> Tensor:
        denoised = self.denoise(signal[:, None]).transpose(1, 2)
        return torch.cat([self.head(self.lstm(denoised)[0]), denoised], dim=2)


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, denoised = output.unbind(dim=2)
        marked, scored = batch["marked"], batch["scored"]
        finding = functional.binary_cross_entropy_with_logits(logits, marked, scored)
        # Without an autoencoder this is a constant, which moves no weight.
        reconstruction = functional.mse_loss(denoised, batch["clean"])
        found = logits.sigmoid() > model.threshold
        loss = finding + model.reconstruction_weight * reconstruction
        return Step(loss, found[scored > 0], marked[scored > 0])

    return step


def describe(model: Settings) -> dict[str, Any]:
    scaling = examples.scaling(runner)
    return {
        "settings": {"threshold": model.threshold},
        "input": {"shape": ["batch", "samples"], "samples_multiple_of": 4, **scaling},
        "output": {"shape": ["batch", "samples", 2]},
        "labels": ["r_peak_logit", "denoised"],
    }
