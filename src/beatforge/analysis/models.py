"""The models that an analysis runs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from beatforge.analysis.detection import Detector
from beatforge.runners import runner_class
from beatforge.runners.probabilities import log_softmax
from beatforge.runners.runtime import Network

if TYPE_CHECKING:  # so that what runs one system depends on no other
    from beatforge.runners.rhythm import RhythmModel
    from beatforge.runners.strip import StripModel
    from beatforge.runners.timing import TimingModel
    from beatforge.runners.ventricular import VentricularModel
    from beatforge.runners.waves import WaveDelineator

Scorer = Callable[[np.ndarray, float, np.ndarray], np.ndarray]  # (signal, fs, beats) to logits


@dataclass(frozen=True)
class Classifier:
    logits: Scorer
    classes: list[str]
    temperature: float = 1  # divides the logits, so that the confidence is calibrated
    offsets: Sequence[float] = (0,)  # are then added, and so set a threshold for each class

    def __call__(
        self, signal: np.ndarray, fs: float, beats: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The label of each beat, and the probability that it is right."""
        if not len(beats):
            return np.empty(0, str), np.empty(0)
        return likeliest(self.log_probabilities(signal, fs, beats), self.classes)

    def log_probabilities(self, signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
        """A row for each of one or more beats, with a column for each class."""
        return self.calibrated(self.logits(signal, fs, beats).astype(np.float64))

    def calibrated(self, logits: np.ndarray) -> np.ndarray:
        return log_softmax(logits / self.temperature + np.array(self.offsets, logits.dtype))


@dataclass(frozen=True)
class Models:
    """A runner for each role. What an absent one would give is missing from the analysis."""

    detector: Detector
    classifier: Classifier | None = None
    timing: "TimingModel | None" = None
    rhythm: "RhythmModel | None" = None
    strip: "StripModel | None" = None
    ventricular: "VentricularModel | None" = None
    delineator: "WaveDelineator | None" = None


def likeliest(log_p: np.ndarray, classes: Iterable[str]) -> tuple[np.ndarray, np.ndarray]:
    """The label of each row of log-probabilities, and its probability."""
    return np.array(list(classes))[log_p.argmax(axis=1)], np.exp(log_p.max(axis=1))


def make_runner(role: str, model: dict[str, Any], *networks: Network) -> Any:
    """The runner of a model's entry in a manifest, around its network if it has one."""
    make = partial(runner_class(model["recipe"]), *networks, **model["settings"])
    if role == "classifier":
        return Classifier(make(), model["labels"], **model["calibration"])
    return make(**model.get("calibration", {}))
