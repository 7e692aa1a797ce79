"""After each hop, look again at the last few seconds, and settle the beats that are old enough."""

import math
from typing import NamedTuple

import numpy as np

from beatforge.analysis.classification import Classifier
from beatforge.analysis.release import Release
from beatforge.analysis.stream.front_end import DELAY, HOP, FrontEnd
from beatforge.analysis.stream.labeller import Labeller
from beatforge.analysis.stream.trailing_qvat import TrailingQvat
from beatforge.dsp.filters import TINY, moving_mean
from beatforge.errors import InputError
from beatforge.runners import detector as heatmap
from beatforge.runners.classifier import SequenceClassifier
from beatforge.runners.classifier.features import cut_beats
from beatforge.runners.detector import FS, HeatmapDetector
from beatforge.runners.qvat import Qvat

# In samples at FS. LAG, SLACK, a hop and the filters' delay add up to the longest wait for a beat.
WINDOW = 384
LAG = 120
SLACK = 6  # a mark may move by this much between two looks
EDGE = 6  # nearer an end than this, a mark is made by the end itself
KEPT_MARKS = 16
QUIET = 1e-5  # of the largest value; a smaller level is rounding error on a flat line

LiveDetector = HeatmapDetector | TrailingQvat


class Beat(NamedTuple):
    sample: int
    label: str | None


def live_models(release: Release, build: str = "int8") -> tuple[LiveDetector, Classifier | None]:
    detector = release.runner("detector", build)
    labels = "classifier" in release.manifest["roles"]
    classifier = release.runner("classifier", build) if labels else None
    if not isinstance(detector, HeatmapDetector | Qvat) or (
        classifier and not isinstance(classifier.logits, SequenceClassifier)
    ):
        raise InputError(
            f"the models in {release.folder} cannot stream; the recipes heatmap, qvat and "
            "sequence can"
        )
    return TrailingQvat(detector.k) if isinstance(detector, Qvat) else detector, classifier


class Tracker:
    def __init__(self, fs: float, detector: LiveDetector, classifier: Classifier | None) -> None:
        self.fs, self.detector, self.front_end = fs, detector, FrontEnd(fs)
        self.labeller = None
        if classifier and isinstance(classifier.logits, SequenceClassifier):
            self.labeller = Labeller(classifier.logits.network, classifier.classes)
        self.narrow = np.zeros(heatmap.LEVEL_WIDTH, np.float32)
        self.sharp = np.zeros(WINDOW, np.float32)
        self.marks = np.empty((2, 0))  # the positions and strengths of the latest settled ones
        self.length = 0  # samples taken
        self.end, self.last = -DELAY, math.inf  # of what is filtered, and of the signal, at FS

    def push(self, samples: np.ndarray) -> list[Beat]:
        self.length += len(samples)
        return [beat for hop in self.front_end.push(samples) for beat in self._look(*hop)]

    def flush(self) -> list[Beat]:
        self.last, beats = self.length * FS / self.fs, []
        while self.end - LAG < self.last:
            for hop in self.front_end.push(np.full(int(self.fs / 2), np.nan)):
                beats += self._look(*hop)
        return beats

    def _look(self, narrow: np.ndarray, sharp: np.ndarray) -> list[Beat]:
        self.narrow = np.append(self.narrow[HOP:], narrow)
        self.sharp = np.append(self.sharp[HOP:], sharp)
        self.end += HOP
        positions = self._detect()
        due = positions[positions < self.end - LAG]
        labels: list[str] | list[None] = [None] * len(due)
        if len(due) and self.labeller:
            first = self.end - WINDOW
            cuts = cut_beats(self.narrow[-WINDOW:], self.sharp, positions - first)
            labels = self.labeller.label(cuts._replace(centres=cuts.centres + first), len(due))
        return list(map(Beat, np.floor(due * (self.fs / FS) + 0.5).astype(int).tolist(), labels))

    def _detect(self) -> np.ndarray:
        """The beats that have not been reported, with those that are still too young."""
        positions, strengths = self.detector.marks(self._prepared())
        positions = positions + (self.end - WINDOW)
        settled = self.marks[0, -1:] + heatmap.REFRACTORY_S * FS
        first = max(self.end - LAG - HOP - SLACK, EDGE, *settled)
        new = (positions >= first) & (positions < min(self.end, self.last) - EDGE)
        if not new.any():
            return positions[new]
        marks = np.hstack([self.marks, [positions[new], strengths[new]]])
        self.marks = marks[:, marks[0] < self.end - LAG][:, -KEPT_MARKS:]
        return positions[new][self.detector.are_beats(*marks)[-new.sum() :]]

    def _prepared(self) -> np.ndarray:
        centred = self.narrow - moving_mean(self.narrow, heatmap.BASELINE_WIDTH)
        filled = min(self.end + DELAY, len(centred))
        level = math.sqrt(np.square(centred, dtype=np.float64).sum() / filled)
        centred /= level + QUIET * np.abs(self.narrow).max() + TINY
        return heatmap.upright(centred.clip(-heatmap.LIMIT, heatmap.LIMIT))[-WINDOW:]
