"""How the rhythm model learns: from what the other models make of Holter and handheld strips."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.random import Generator

from beatforge.analysis.detection import as_finder
from beatforge.analysis.labelling import rhythm_inputs
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.augmentation import Strip, log_uniform
from beatforge.pipeline.data.intervals import load_lenders
from beatforge.pipeline.data.noise import pick
from beatforge.pipeline.data.records import Record, load_records
from beatforge.pipeline.data.rewriting import plans
from beatforge.pipeline.systems.rhythm import targets
from beatforge.pipeline.systems.rhythm.settings import Settings
from beatforge.pipeline.training.examples import Example, placed
from beatforge.pipeline.training.rewritten import RewrittenExamples
from beatforge.pipeline.training.upstream import runners_under
from beatforge.runners.labels import UNLABELLED
from beatforge.runners.probabilities import MAX_LOGIT
from beatforge.runners.rhythm import MODEL_COLUMNS, P_SAMPLES, WIDTH, RhythmInputs, describe_rhythm

BEATS = 128
# Beats from elsewhere in the record, repeated, stand for the rest of a long recording.
FAR_SHARE, FAR_BEATS, FAR_REPEATS = 0.6, 40, (2, 12)
FEWEST = 3  # beats

Blur = Callable[[np.ndarray], np.ndarray]


class Examples(RewrittenExamples):
    model: Settings

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        self.models = runners_under(job.model)
        self.find = as_finder(self.models.detector)
        self.handheld = {
            name: load_records(data, {name: groups})
            for name, groups in job.lists(split, "strips").items()
        }
        self.lenders = {n: load_lenders(data, job, split, n) for n in job.lists(split, "intervals")}

    def draw(self, rng: Generator) -> Example:
        database, example = pick(self.model.databases, rng), None
        while example is None:  # until the detector finds a few beats
            if strips := self.handheld.get(database):
                example = self._handheld(strips[rng.integers(len(strips))], rng)
            else:
                example = self._holter(database, rng)
        if self.varied:
            example["input"] = example["input"] + self._disguise(rng)
        emphasis = np.sqrt(BEATS / len(example["input"]))  # or short strips are lost
        weights = {name: emphasis * each for name, each in example.items() if "weight" in name}
        return placed(example | weights, BEATS, rng)

    def _handheld(self, record: Record, rng: Generator) -> Example | None:
        fs = record.fs * (log_uniform(0.85, 1.2, rng) if self.varied else 1)
        found = self.find(record.signal, fs)
        if len(found) < FEWEST:
            return None
        inputs = self._inputs(record.signal, fs, found, self._doubt(rng))
        return _describe([inputs]) | targets.of_verdict(record.verdict, len(found))

    def _holter(self, database: str, rng: Generator) -> Example | None:
        index, time_s, _ = self.any_beat(rng)
        plan = self._plan(index, time_s, database, rng)
        source, own = self.sources[index], len(plan)
        if len(source.beats) > BEATS and rng.random() < FAR_SHARE:
            far_s = rng.choice(source.beats) / source.fs
            plan = plan.followed_by(self.as_recorded(index, far_s, FAR_BEATS, rng))
        strip, quality = self._record(index, plan, rng)

        # The two parts are classified apart, since the step between them is no event of the heart.
        split = strip.beats[own - 1 : own + 1].mean() if own < len(plan) else np.inf
        found, doubt = self.find(strip.signal, strip.fs), self._doubt(rng)
        near, far = np.split(found, [np.searchsorted(found, split)])
        if len(near) < FEWEST:
            return None
        parts = [self._inputs(strip.signal, strip.fs, near, doubt)]
        if len(far):
            parts += [self._inputs(strip.signal, strip.fs, far, doubt)] * rng.integers(*FAR_REPEATS)
        return _describe(parts) | targets.of_plan(plan, quality, strip, near)

    def _plan(self, index: int, time_s: float, database: str, rng: Generator) -> plans.Plan:
        plan = self.as_recorded(index, time_s, BEATS, rng)
        if (plan.fibrillation == UNLABELLED).all():
            assert self.models.timing
            plan.fibrillation = targets.of_unmarked(plan, self.models.timing)
        steady = plans.can_rewrite(plan)
        if (lenders := self.lenders.get(database)) and steady and not plan.fibrillation.any():
            plans.borrow(plan, lenders[rng.integers(len(lenders))].window(len(plan), rng), rng)
        else:
            self.rewrite(plan, rng)
        return plan

    def _record(self, index: int, plan: plans.Plan, rng: Generator) -> tuple[Strip, np.ndarray]:
        """With the quality of each planned beat."""
        strip = self.render(index, plan, rng)
        if not self.varied:
            return strip, np.ones(len(plan))
        noise = self.noise_for(strip, rng)
        return self.record_again(strip, noise, rng), targets.quality_in(strip, noise)

    def _disguise(self, rng: Generator) -> np.ndarray:
        """An offset for each feature of shape, or the network would know its few patients again."""
        offsets = self.model.jitter * rng.normal(0, 0.3, WIDTH)
        offsets[:P_SAMPLES] += self.model.jitter * rng.normal(0, 0.5)
        return np.where(np.arange(WIDTH) < WIDTH - MODEL_COLUMNS, offsets, 0)

    def _doubt(self, rng: Generator) -> Blur:
        """A function that blurs the classifier's logits, since it has seen these patients."""
        if self.varied and rng.random() < self.model.doubt:
            factor, offsets = rng.uniform(0.3, 1), rng.normal(0, 1, len(self.model.classes))
            return lambda logits: factor * logits + offsets
        return np.asarray

    def _inputs(
        self, signal: np.ndarray, fs: float, beats: np.ndarray, doubt: Blur
    ) -> RhythmInputs:
        first = max(beats[0] - round(2 * fs), 0)
        signal = signal[first : beats[-1] + round(2 * fs)]
        return rhythm_inputs(self.models, signal, fs, beats - first, doubt)


def _describe(parts: list[RhythmInputs]) -> Example:
    """The first part's rows, with a memory of all."""
    classes = parts[0].classes
    rows = describe_rhythm(RhythmInputs.joined(parts))[: len(classes)]
    return {"input": rows, "prior": classes.clip(-MAX_LOGIT)}
