"""The delineator's examples: windows around annotated beats, with the place of each point."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data import augmentation
from beatforge.pipeline.data.augmentation import atrial_waves
from beatforge.pipeline.data.noise import pick, signal_power
from beatforge.pipeline.data.waves import load_marked
from beatforge.pipeline.systems.waves import variations
from beatforge.pipeline.systems.waves.settings import Settings
from beatforge.pipeline.systems.waves.variations import AnnotatedStrip
from beatforge.pipeline.training import examples
from beatforge.runners import waves as runner
from beatforge.runners.labels import OPTIONAL_WAVES

BEATS = 2  # of each strip; more would be much the same beat
REACH_S = 6
SHORT_SHARE, SHORT_REACH_S = 0.15, (0.1, 2)
FIBRILLATION_SHARE, JUNCTIONAL_SHARE, BLEND_SHARE = 0.1, 0.06, 0.4
NARROW_SHARE = 0.3
SIGNED = slice(runner.TRACES - 1)  # all traces but the rhythm


class Examples(examples.Examples):
    """Only training strips are augmented. Validation strips are as recorded."""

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
