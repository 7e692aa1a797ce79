"""Examples of recorded and synthetic rhythms, as another device would have recorded them."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from beatforge.pipeline.config.models import SynthesisModel
from beatforge.pipeline.data import augmentation, synthesis
from beatforge.pipeline.data.augmentation import Strip
from beatforge.pipeline.data.intervals import fibrillation_targets
from beatforge.pipeline.data.noise import pick, signal_power
from beatforge.pipeline.data.records import Record, default_channel
from beatforge.pipeline.training.classifying import BeatExamples
from beatforge.runners.labels import V, class_indices

SHORT_SHARE, SHORT_BEATS = 0.15, (3, 40)  # as in a strip of 10 or 30 s
STRETCH = (0.85, 1.2)
NARROW_SHARE, NARROW_FS = 0.2, (100, 128, 200)


class SyntheticExamples(BeatExamples):
    """Training strips are synthesized and given noise. Validation strips are as recorded."""

    fs = synthesis.FS
    model: SynthesisModel

    @cached_property
    def targets(self) -> list[np.ndarray]:
        return [class_indices(source.beat_types, self.model.classes) for source in self.sources]

    def as_source(self, record: Record) -> Record:
        return synthesis.as_slopes(record)

    def as_recorded(self, index: int, time_s: float, most: int, rng: Generator) -> synthesis.Plan:
        """Up to `most` beats around a moment of one source."""
        source, target = self.sources[index], self.targets[index]
        short = self.augmented and rng.random() < SHORT_SHARE
        count = min(int(rng.integers(*SHORT_BEATS)) if short else most, len(source.beats))
        anchor = np.searchsorted(source.beats, time_s * source.fs)
        first = np.clip(anchor - rng.integers(count), 0, len(source.beats) - count)
        chosen = first + np.arange(count)
        rr_s = synthesis.intervals_s(source)[chosen]
        fibrillation = fibrillation_targets(source.rhythms[chosen])
        ventricular = np.flatnonzero(target == V)
        return synthesis.Plan(chosen, target[chosen], rr_s, ventricular, fibrillation)

    def synthesize(self, plan: synthesis.Plan, rng: Generator) -> None:
        settings = self.model.rewriting
        if self.augmented and rng.random() < settings.share and synthesis.is_steady(plan):
            plan.clear_fibrillation()
            synthesis.GENERATORS[pick(settings.kinds, rng)](plan, rng)

    def render(self, index: int, plan: synthesis.Plan, rng: Generator) -> Strip:
        source = self.sources[index]
        return synthesis.render(source, plan, self._leads(source, rng), rng)

    def noise_for(self, strip: Strip, rng: Generator) -> np.ndarray:
        power, size = signal_power(strip.signal, strip.fs, strip.beats), len(strip.signal)
        noise = np.zeros(size)
        if rng.random() < self.model.noise.share:
            noise += self.bank.draw(self.model.noise, power, size, rng)
            noise *= augmentation.burst(size, rng) if rng.random() < 0.5 else 1
        hiss = np.sqrt(8 * power) * augmentation.log_uniform(3e-4, 0.02, rng)
        noise += hiss * np.resize(rng.standard_normal(4099), size)
        return noise + self.artefacts(power, size, rng)

    def rerecord(self, strip: Strip, noise: np.ndarray, rng: Generator) -> Strip:
        """Add the noise, and vary the device, the heart rate and the sampling rate."""
        strip = augmentation.vary_device(replace(strip, signal=strip.signal + noise), rng)
        strip = replace(strip, fs=strip.fs * augmentation.log_uniform(*STRETCH, rng))
        strip = replace(strip, beats=strip.beats + rng.normal(0, 2, len(strip.beats)))
        return strip.at_rate(rng.choice(NARROW_FS)) if rng.random() < NARROW_SHARE else strip

    def _leads(self, source: Record, rng: Generator) -> np.ndarray:
        """Two rows of channel weights: the lead to show, which may be a blend, and another."""
        channels = len(source.leads)
        if not self.augmented:
            return np.eye(channels)[[default_channel(source.leads), -1]]
        order = rng.permutation(channels)[[0, -1]]
        if channels == 2 and rng.random() < 0.4:  # the first is the better one, as a rule
            order = np.sort(order)
        angle = rng.uniform(0, 2 * np.pi) if rng.random() < 0.3 else 0
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        return turn @ np.eye(channels)[order]
