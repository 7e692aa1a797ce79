"""What the rhythm model should say of each mark that the detector made."""

import numpy as np

from beatforge.analysis.labelling import sustained_rhythms
from beatforge.dsp.filters import moving_mean, moving_rms
from beatforge.pipeline.data.augmentation import Strip
from beatforge.pipeline.data.noise import signal_power
from beatforge.pipeline.data.rewriting.plans import Plan
from beatforge.pipeline.training.examples import Example
from beatforge.rhythms import AF
from beatforge.runners.labels import UNLABELLED, N, S, V
from beatforge.runners.probabilities import sigmoid
from beatforge.runners.series import nearby_mean
from beatforge.runners.timing import TimingModel
from beatforge.scoring.matching import TOLERANCE_S, match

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


def quality_in(strip: Strip, noise: np.ndarray) -> np.ndarray:
    """For each beat, from the noise around it that is neither wander nor hum. At 360 Hz."""
    level = moving_rms(moving_mean(noise, 8) - moving_mean(noise, 128), 256)[strip.beats]
    snr_db = 10 * np.log10(signal_power(strip.signal, strip.fs, strip.beats) / level**2 + 1e-9)
    return sigmoid((snr_db - HALF_QUALITY_DB) / QUALITY_STEP_DB)


def of_plan(plan: Plan, quality: np.ndarray, strip: Strip, found: np.ndarray) -> Example:
    """A mark that is no beat has no class and no quality, but the rhythm around it."""
    beats, marks = match(strip.beats, found, TOLERANCE_S * strip.fs).T
    target, trust = np.full(len(found), UNLABELLED), np.zeros(len(found))
    target[marks], trust[marks] = plan.target[beats], quality[beats]
    fibrillation = plan.fibrillation.take(np.searchsorted(strip.beats, found), mode="clip")
    return _weighed(target, fibrillation, trust, np.ones(len(found)))


def of_unmarked(plan: Plan, timing: TimingModel) -> np.ndarray:
    """Fibrillation, model-labelled, where the annotators marked beats and no rhythms.

    As a rule they mark no S beats in it, so an irregular stretch with many is ectopy.
    """
    predictions = timing(np.cumsum(plan.rr_s), plan.target == V)
    irregular = sustained_rhythms(timing, predictions) == AF.name
    ectopic = nearby_mean(1.0 * (plan.target == S), 64)
    if len(plan) < 64:  # too few to tell
        return np.where(irregular & (ectopic < ECTOPIC_SHARE), UNLABELLED, 0)
    return np.select([~irregular | (ectopic >= ECTOPIC_SHARE), ectopic > 0], [0, UNLABELLED], 1)


def of_verdict(verdict: str, count: int) -> Example:
    example = _weighed(*(np.full(count, each) for each in OF_VERDICT[verdict]))
    return example | {"weight": HANDHELD_WEIGHT * example["weight"]}


def _weighed(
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
