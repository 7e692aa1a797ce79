"""Strips of real and rewritten rhythms, as another device would have recorded them."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from beatforge.pipeline.config.models import RewritingModel
from beatforge.pipeline.data import augmentation
from beatforge.pipeline.data.augmentation import Strip
from beatforge.pipeline.data.intervals import fibrillation_targets
from beatforge.pipeline.data.noise import pick, signal_power
from beatforge.pipeline.data.records import Record, default_channel
from beatforge.pipeline.data.rewriting import plans, synthesis
from beatforge.pipeline.training.classifying import BeatExamples
from beatforge.runners.labels import V, class_indices

SHORT_SHARE, SHORT_BEATS = 0.15, (3, 40)  # as in a strip of 10 or 30 s
STRETCH = (0.85, 1.2)
NARROW_SHARE, NARROW_FS = 0.2, (100, 128, 200)


class RewrittenExamples(BeatExamples):
    """Only training strips are rewritten and given noise. Validation strips are as recorded."""

    fs = synthesis.FS
    model: RewritingModel

    @cached_property
    def targets(self) -> list[np.ndarray]:
        return [class_indices(source.beat_types, self.model.classes) for source in self.sources]

    def as_source(self, record: Record) -> Record:
        return synthesis.as_slopes(record)

    def as_recorded(self, index: int, time_s: float, most: int, rng: Generator) -> plans.Plan:
        """Up to `most` beats around a moment of one source."""
        source, target = self.sources[index], self.targets[index]
        short = self.varied and rng.random() < SHORT_SHARE
        count = min(int(rng.integers(*SHORT_BEATS)) if short else most, len(source.beats))
        anchor = np.searchsorted(source.beats, time_s * source.fs)
        first = np.clip(anchor - rng.integers(count), 0, len(source.beats) - count)
        chosen = first + np.arange(count)
        rr_s = synthesis.intervals_s(source)[chosen]
        fibrillation = fibrillation_targets(source.rhythms[chosen])
        return plans.Plan(chosen, target[chosen], rr_s, np.flatnonzero(target == V), fibrillation)

    def rewrite(self, plan: plans.Plan, rng: Generator) -> None:
        rewriting = self.model.rewriting
        if self.varied and rng.random() < rewriting.share and plans.can_rewrite(plan):
            plan.forget_fibrillation()
            plans.REWRITES[pick(rewriting.kinds, rng)](plan, rng)

    def render(self, index: int, plan: plans.Plan, rng: Generator) -> Strip:
        return synthesis.render(
            self.sources[index], plan, self._leads(self.sources[index], rng), rng
        )

    def noise_for(self, strip: Strip, rng: Generator) -> np.ndarray:
        power, size = signal_power(strip.signal, strip.fs, strip.beats), len(strip.signal)
        noise = np.zeros(size)
        if rng.random() < self.model.noise.share:
            noise += self.bank.draw(self.model.noise, power, size, rng)
            noise *= augmentation.burst(size, rng) if rng.random() < 0.5 else 1
        hiss = np.sqrt(8 * power) * augmentation.log_uniform(3e-4, 0.02, rng)
        noise += hiss * np.resize(rng.standard_normal(4099), size)
        return noise + self.artefacts(power, size, rng)

    def record_again(self, strip: Strip, noise: np.ndarray, rng: Generator) -> Strip:
        """The same heart through another device, and at another rate."""
        strip = augmentation.vary_device(replace(strip, signal=strip.signal + noise), rng)
        strip = replace(strip, fs=strip.fs * augmentation.log_uniform(*STRETCH, rng))
        strip = replace(strip, beats=strip.beats + rng.normal(0, 2, len(strip.beats)))
        return strip.at_rate(rng.choice(NARROW_FS)) if rng.random() < NARROW_SHARE else strip

    def _leads(self, source: Record, rng: Generator) -> np.ndarray:
        """A channel or a blend of two, as electrodes in other places would record; and another."""
        channels = len(source.leads)
        if not self.varied:
            return np.eye(channels)[[default_channel(source.leads), -1]]
        order = rng.permutation(channels)[[0, -1]]
        if channels == 2 and rng.random() < 0.4:  # the first is the better one, as a rule
            order = np.sort(order)
        angle = rng.uniform(0, 2 * np.pi) if rng.random() < 0.3 else 0
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        return turn @ np.eye(channels)[order]
