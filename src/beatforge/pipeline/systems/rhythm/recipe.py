"""Our rhythm model: dilated convolutions along the features of each beat."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from torch import Tensor

from beatforge.analysis.detection import as_finder
from beatforge.analysis.labelling import rhythm_inputs, sustained_rhythms
from beatforge.dsp.filters import moving_mean, moving_rms
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data import synthesis
from beatforge.pipeline.data.augmentation import Strip, log_uniform
from beatforge.pipeline.data.intervals import load_samplers
from beatforge.pipeline.data.noise import pick, signal_power
from beatforge.pipeline.data.records import Record, load_records
from beatforge.pipeline.systems.rhythm.settings import RULES, Settings
from beatforge.pipeline.training import classifying
from beatforge.pipeline.training.examples import Example, placed
from beatforge.pipeline.training.layers import MeasureNetwork
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.pipeline.training.synthetic import SyntheticExamples
from beatforge.pipeline.training.upstream import upstream_models
from beatforge.rhythms import AF
from beatforge.runners import rhythm
from beatforge.runners.labels import UNLABELLED, N, S, V
from beatforge.runners.probabilities import MAX_LOGIT, sigmoid
from beatforge.runners.rhythm import RhythmInputs
from beatforge.runners.series import nearby_mean
from beatforge.runners.timing import TimingModel
from beatforge.scoring.matching import TOLERANCE_S, match

BEATS = 128
# Beats from elsewhere in the record, repeated, stand for the rest of a long recording.
FAR_SHARE, FAR_BEATS, FAR_REPEATS = 0.6, 40, (2, 12)
FEWEST = 3  # beats

Degradation = Callable[[np.ndarray], np.ndarray]

HALF_QUALITY_DB, QUALITY_STEP_DB = 4, 3
ECTOPIC_SHARE = 0.1
HANDHELD_WEIGHT = 2  # of a class, since one false V makes a whole strip look ill
# A strip's one label says little of each beat. By verdict: class, fibrillation, quality, and the
# weight of that quality, which in a readable strip is only true of most beats.
OF_VERDICT = {
    "normal": (N, 0, 0.9, 0.2),
    "af": (UNLABELLED, 1, 0.9, 0.2),
    "other": (UNLABELLED, 0, 0.9, 0.2),
    "noisy": (UNLABELLED, UNLABELLED, 0.03, 2),
}
QUALITY_WEIGHT = 0.5


class Examples(SyntheticExamples):
    """The earlier models' outputs on Holter and handheld strips."""

    model: Settings

    def __init__(self, data: Path, job: Job, split: str) -> None:
        super().__init__(data, job, split)
        self.models = upstream_models(job.model)
        self.find = as_finder(self.models.detector)
        strips, intervals = job.lists(split, "strips"), job.lists(split, "intervals")
        self.handheld = {name: load_records(data, {name: strips[name]}) for name in strips}
        self.samplers = {name: load_samplers(data, job, split, name) for name in intervals}

    def draw(self, rng: Generator) -> Example:
        database, example = pick(self.model.databases, rng), None
        while example is None:  # until the detector finds a few beats
            if strips := self.handheld.get(database):
                example = self._handheld(strips[rng.integers(len(strips))], rng)
            else:
                example = self._holter(database, rng)
        if self.augmented:
            example["input"] = example["input"] + self._jitter(rng)
        emphasis = np.sqrt(BEATS / len(example["input"]))  # or short strips are lost
        weights = {name: emphasis * each for name, each in example.items() if "weight" in name}
        return placed(example | weights, BEATS, rng)

    def _handheld(self, record: Record, rng: Generator) -> Example | None:
        fs = record.fs * (log_uniform(0.85, 1.2, rng) if self.augmented else 1)
        found = self.find(record.signal, fs)
        if len(found) < FEWEST:
            return None
        inputs = self._inputs(record.signal, fs, found, self._degradation(rng))
        return _describe([inputs]) | targets_of_verdict(record.verdict, len(found))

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
        found, degrade = self.find(strip.signal, strip.fs), self._degradation(rng)
        near, far = np.split(found, [np.searchsorted(found, split)])
        if len(near) < FEWEST:
            return None
        parts = [self._inputs(strip.signal, strip.fs, near, degrade)]
        if len(far):
            repeated = self._inputs(strip.signal, strip.fs, far, degrade)
            parts += [repeated] * rng.integers(*FAR_REPEATS)
        return _describe(parts) | targets_of_plan(plan, quality, strip, near)

    def _plan(self, index: int, time_s: float, database: str, rng: Generator) -> synthesis.Plan:
        plan = self.as_recorded(index, time_s, BEATS, rng)
        if (plan.fibrillation == UNLABELLED).all():
            assert self.models.timing
            plan.fibrillation = targets_of_unmarked(plan, self.models.timing)
        steady = synthesis.is_steady(plan)
        if (samplers := self.samplers.get(database)) and steady and not plan.fibrillation.any():
            intervals = samplers[rng.integers(len(samplers))].window(len(plan), rng)
            synthesis.apply_intervals(plan, intervals, rng)
        else:
            self.synthesize(plan, rng)
        return plan

    def _record(self, index: int, plan: synthesis.Plan, rng: Generator) -> tuple[Strip, np.ndarray]:
        """Render the plan, and return the strip with the quality of each beat."""
        strip = self.render(index, plan, rng)
        if not self.augmented:
            return strip, np.ones(len(plan))
        noise = self.noise_for(strip, rng)
        return self.rerecord(strip, noise, rng), quality_in(strip, noise)

    def _jitter(self, rng: Generator) -> np.ndarray:
        """A random offset for each feature of morphology, so that no patient is memorised."""
        offsets = self.model.jitter * rng.normal(0, 0.3, rhythm.WIDTH)
        offsets[: rhythm.P_SAMPLES] += self.model.jitter * rng.normal(0, 0.5)
        return np.where(np.arange(rhythm.WIDTH) < rhythm.WIDTH - rhythm.MODEL_COLUMNS, offsets, 0)

    def _degradation(self, rng: Generator) -> Degradation:
        """A function that worsens the classifier's logits, as on patients that it has not seen."""
        if self.augmented and rng.random() < self.model.doubt:
            factor, offsets = rng.uniform(0.3, 1), rng.normal(0, 1, len(self.model.classes))
            return lambda logits: factor * logits + offsets
        return np.asarray

    def _inputs(
        self, signal: np.ndarray, fs: float, beats: np.ndarray, degrade: Degradation
    ) -> RhythmInputs:
        first = max(beats[0] - round(2 * fs), 0)
        signal = signal[first : beats[-1] + round(2 * fs)]
        return rhythm_inputs(self.models, signal, fs, beats - first, degrade)


def _describe(parts: list[RhythmInputs]) -> Example:
    """The first part's rows, with a memory of all."""
    classes = parts[0].classes
    rows = rhythm.describe_rhythm(RhythmInputs.joined(parts))[: len(classes)]
    return {"input": rows, "prior": classes.clip(-MAX_LOGIT)}


def quality_in(strip: Strip, noise: np.ndarray) -> np.ndarray:
    """The quality of each beat at 360 Hz, from the noise near it less wander and hum."""
    level = moving_rms(moving_mean(noise, 8) - moving_mean(noise, 128), 256)[strip.beats]
    snr_db = 10 * np.log10(signal_power(strip.signal, strip.fs, strip.beats) / level**2 + 1e-9)
    return sigmoid((snr_db - HALF_QUALITY_DB) / QUALITY_STEP_DB)


def targets_of_plan(
    plan: synthesis.Plan, quality: np.ndarray, strip: Strip, found: np.ndarray
) -> Example:
    """Targets for the `found` beats. A false one has no class, quality 0 and the local rhythm."""
    beats, marks = match(strip.beats, found, TOLERANCE_S * strip.fs).T
    target, trust = np.full(len(found), UNLABELLED), np.zeros(len(found))
    target[marks], trust[marks] = plan.target[beats], quality[beats]
    fibrillation = plan.fibrillation.take(np.searchsorted(strip.beats, found), mode="clip")
    return _with_weights(target, fibrillation, trust, np.ones(len(found)))


def targets_of_unmarked(plan: synthesis.Plan, timing: TimingModel) -> np.ndarray:
    """Model-labelled targets of fibrillation, for a record with marks of beats but not rhythm.

    Annotators mark no S beats in fibrillation as a rule, so an irregular stretch with many is
    ectopy.
    """
    predictions = timing(np.cumsum(plan.rr_s), plan.target == V)
    irregular = sustained_rhythms(timing, predictions) == AF.name
    ectopic = nearby_mean(1.0 * (plan.target == S), 64)
    if len(plan) < 64:  # too few to tell
        return np.where(irregular & (ectopic < ECTOPIC_SHARE), UNLABELLED, 0)
    return np.select([~irregular | (ectopic >= ECTOPIC_SHARE), ectopic > 0], [0, UNLABELLED], 1)


def targets_of_verdict(verdict: str, count: int) -> Example:
    example = _with_weights(*(np.full(count, each) for each in OF_VERDICT[verdict]))
    return example | {"weight": HANDHELD_WEIGHT * example["weight"]}


def _with_weights(
    target: np.ndarray, fibrillation: np.ndarray, quality: np.ndarray, quality_weight: np.ndarray
) -> Example:
    return {
        "target": target.clip(0),
        "weight": target != UNLABELLED,
        "fibrillation": fibrillation.clip(0),
        "fibrillation_weight": fibrillation != UNLABELLED,
        "quality": quality,
        "quality_weight": quality_weight,
    }


class Network(MeasureNetwork):
    inputs, outputs = rhythm.WIDTH, len(rhythm.OUTPUTS)


def objective(model: Settings) -> Objective:
    classify = classifying.objective(model)

    def step(output: Tensor, batch: Batch) -> Step:
        labelled = classify(output[..., :-2] + batch["prior"], batch)
        fibrillation = classifying.binary_loss(output[..., -2], batch, "fibrillation")
        quality = classifying.binary_loss(output[..., -1], batch, "quality")
        return labelled._replace(loss=labelled.loss + fibrillation + QUALITY_WEIGHT * quality)

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": model.model_dump(include=set(RULES)),
        "input": {"shape": ["batch", "beats", rhythm.WIDTH]},
        "output": {"shape": ["batch", "beats", len(rhythm.OUTPUTS)]},
        "labels": list(rhythm.OUTPUTS),
    }
