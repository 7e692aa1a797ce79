"""The autoencoder's examples: noisy windows, with the clean signal and its R peaks."""

import numpy as np

from beatforge.pipeline.data.noise import signal_power
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.systems.denoising.pairs import (
    at_denoising_rate,
    marked_samples,
    prepare_pair,
)
from beatforge.pipeline.training import examples
from beatforge.runners import denoising as runner

CONTEXT_S = 4  # each side of the window, so that it is scaled as it would be in a whole record


class Examples(examples.RecordExamples):
    fs = runner.FS

    def as_source(self, record: Record) -> Record:
        return at_denoising_rate(record)

    def draw(self, rng: np.random.Generator) -> examples.Example:
        source = self.any_source(rng)
        length_s = runner.WINDOW / source.fs + 2 * CONTEXT_S
        start_s = rng.uniform(0, max(len(source.signal) / source.fs - length_s, 0))
        clean = source.excerpt(start_s, start_s + length_s)
        noisy = clean.signal
        if len(clean.beats) and rng.random() < self.model.noise.share:
            power = signal_power(clean.signal, clean.fs, clean.beats)
            noisy = noisy + self.bank.draw(self.model.noise, power, len(noisy), rng)
        prepared, target = prepare_pair(noisy, clean.signal)
        middle = np.arange(runner.WINDOW) + (len(noisy) - runner.WINDOW) // 2
        return {
            "input": prepared[middle],
            "clean": target[middle],
            "marked": marked_samples(clean)[middle],
            "scored": clean.is_scored(middle),
        }
