"""How the autoencoder + BiLSTM learns: noisy windows in, the clean signal and its R peaks out."""

from typing import Any

import numpy as np
from torch import Tensor
from torch.nn import functional

from beatforge.analysis import denoising
from beatforge.pipeline.config import DenoisingModel
from beatforge.pipeline.data.noise import signal_power
from beatforge.pipeline.data.pairs import at_denoising_rate, marked_samples, prepare_pair
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.learner import Batch, Objective, Step

CONTEXT_S = 4  # each side of the window, so that it is scaled as it would be in a whole record


class Examples(examples.RecordExamples):
    fs = denoising.FS

    def as_source(self, record: Record) -> Record:
        return at_denoising_rate(record)

    def draw(self, rng: np.random.Generator) -> examples.Example:
        source = self.any_source(rng)
        length_s = denoising.WINDOW / source.fs + 2 * CONTEXT_S
        start_s = rng.uniform(0, max(len(source.signal) / source.fs - length_s, 0))
        clean = source.excerpt(start_s, start_s + length_s)
        noisy = clean.signal
        if len(clean.beats) and rng.random() < self.model.noise.share:
            power = signal_power(clean.signal, clean.fs, clean.beats)
            noisy = noisy + self.bank.draw(self.model.noise, power, len(noisy), rng)
        prepared, target = prepare_pair(noisy, clean.signal)
        middle = np.arange(denoising.WINDOW) + (len(noisy) - denoising.WINDOW) // 2
        return {
            "input": prepared[middle],
            "clean": target[middle],
            "marked": marked_samples(clean)[middle],
            "scored": clean.is_scored(middle),
        }


def objective(model: DenoisingModel) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, denoised = output.unbind(dim=2)
        marked, scored = batch["marked"], batch["scored"]
        finding = functional.binary_cross_entropy_with_logits(logits, marked, scored)
        # Without an autoencoder this is a constant, which moves no weight.
        rebuilding = functional.mse_loss(denoised, batch["clean"])
        found = logits.sigmoid() > model.threshold
        loss = finding + model.reconstruction_weight * rebuilding
        return Step(loss, found[scored > 0], marked[scored > 0])

    return step


def describe(model: DenoisingModel) -> dict[str, Any]:
    return {
        "settings": {"threshold": model.threshold},
        "input": {
            "shape": ["batch", "samples"],
            "fs": denoising.FS,
            "samples_multiple_of": 4,
            "baseline_width": denoising.BASELINE_WIDTH,
            "level_width": denoising.LEVEL_WIDTH,
        },
        "output": {"shape": ["batch", "samples", 2]},
        "labels": ["r_peak_logit", "denoised"],
    }
