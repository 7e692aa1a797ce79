"""How our own classifier learns: strips of real and rewritten rhythms in, a label a beat out."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from beatforge.pipeline.data import augmentation
from beatforge.pipeline.data.augmentation import Strip
from beatforge.pipeline.data.noise import pick, signal_power
from beatforge.pipeline.data.records import Record, default_channel
from beatforge.pipeline.systems.classifier import rhythms, synthesis
from beatforge.pipeline.systems.classifier.settings import Settings
from beatforge.pipeline.training import classifying
from beatforge.pipeline.training.examples import Example
from beatforge.runners.classifier import features
from beatforge.runners.labels import UNLABELLED, class_indices

BEATS = 96
SHORT_SHARE, SHORT_BEATS = 0.15, (3, 40)  # as in a strip of 10 or 30 s
MISSED_SHARE = 0.1  # of the strips lose some beats, as they would to a detector
STRETCH = (0.85, 1.2)
NARROW_SHARE, NARROW_FS = 0.2, (100, 128, 200)


class Examples(classifying.BeatExamples):
    """Only training strips are rewritten and given noise. Validation strips are as recorded."""

    fs = synthesis.FS
    model: Settings

    @cached_property
    def targets(self) -> list[np.ndarray]:
        return [class_indices(source.beat_types, self.model.classes) for source in self.sources]

    def as_source(self, record: Record) -> Record:
        return synthesis.as_slopes(record)

    def draw(self, rng: Generator) -> Example:
        index, time_s, _ = self.any_beat(rng)
        source = self.sources[index]
        plan = self._plan(source, self.targets[index], time_s, rng)
        strip = synthesis.render(source, plan, self._leads(source, rng), rng)
        kept = np.ones(len(plan), bool)
        if self.varied:
            strip = self._record_again(strip, rng)
            kept[1:] = rng.random(len(plan) - 1) > (0.03 if rng.random() < MISSED_SHARE else 0)
        rows = features.describe_beats(strip.signal, strip.fs, strip.beats[kept])

        first = int(rng.integers(BEATS - len(rows) + 1))
        ends = (first, BEATS - len(rows) - first)
        target = np.pad(plan.target[kept], ends, constant_values=UNLABELLED)
        weight = (target != UNLABELLED) * np.sqrt(BEATS / len(rows))  # or short strips are lost
        return {"input": np.pad(rows, (ends, (0, 0))), "target": target.clip(0), "weight": weight}

    def _plan(
        self, source: Record, target: np.ndarray, time_s: float, rng: Generator
    ) -> rhythms.Plan:
        short = self.varied and rng.random() < SHORT_SHARE
        count = min(int(rng.integers(*SHORT_BEATS)) if short else BEATS, len(source.beats))
        anchor = np.searchsorted(source.beats, time_s * source.fs)
        first = np.clip(anchor - rng.integers(count), 0, len(source.beats) - count)
        chosen = first + np.arange(count)
        ventricular = np.flatnonzero(target == rhythms.V)
        rr_s = synthesis.intervals_s(source)[chosen]
        plan = rhythms.Plan(chosen, target[chosen], rr_s, ventricular)
        rewriting = self.model.rewriting
        if self.varied and rng.random() < rewriting.share and rhythms.can_rewrite(plan):
            rhythms.REWRITES[pick(rewriting.kinds, rng)](plan, rng)
        return plan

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

    def _record_again(self, strip: Strip, rng: Generator) -> Strip:
        """The same heart through another device, and at another rate."""
        power = signal_power(strip.signal, strip.fs, strip.beats)
        signal, size = strip.signal, len(strip.signal)
        if rng.random() < self.model.noise.share:
            noise = self.bank.draw(self.model.noise, power, size, rng)
            signal = signal + noise * (augmentation.burst(size, rng) if rng.random() < 0.5 else 1)
        hiss = np.sqrt(8 * power) * augmentation.log_uniform(3e-4, 0.02, rng)
        signal = signal + hiss * np.resize(rng.standard_normal(4099), size)
        strip = augmentation.vary_device(replace(strip, signal=signal), rng)
        strip = replace(strip, fs=strip.fs * augmentation.log_uniform(*STRETCH, rng))
        strip = replace(strip, beats=strip.beats + rng.normal(0, 2, len(strip.beats)))
        return strip.at_rate(rng.choice(NARROW_FS)) if rng.random() < NARROW_SHARE else strip
