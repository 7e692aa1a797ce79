"""After each hop, look again at the last few seconds, and settle the beats that are old enough."""

import math
from typing import Any, NamedTuple

import numpy as np

from beatforge.analysis.classification import likeliest
from beatforge.analysis.release import Release
from beatforge.analysis.review import conclude
from beatforge.analysis.stream.front_end import DELAY, HOP, FrontEnd
from beatforge.analysis.stream.labeller import Labeller
from beatforge.analysis.stream.latch import Episode
from beatforge.analysis.stream.trailing_qvat import TrailingQvat
from beatforge.analysis.stream.watches import AtrialWatch, VentricularWatch
from beatforge.dsp.filters import TINY, moving_mean
from beatforge.errors import InputError
from beatforge.runners import detector as heatmap
from beatforge.runners.beat_rows import cut_beats
from beatforge.runners.classifier import SequenceClassifier
from beatforge.runners.detector import FS, HeatmapDetector
from beatforge.runners.labels import AAMI_CLASSES
from beatforge.runners.qvat import Qvat

# In samples at FS. LAG, SLACK, a hop and the filters' delay add up to the longest wait for a beat.
WINDOW = 384
LAG = 120
SLACK = 6  # a mark may move by this much between two looks
EDGE = 6  # nearer an end than this, a mark is made by the end itself
KEPT_MARKS = 16
QUIET = 1e-5  # of the largest value; a smaller level is rounding error on a flat line

LIVE_ROLES = ("detector", "classifier", "timing", "rhythm", "ventricular")


class Beat(NamedTuple):
    sample: int
    label: str | None = None
    rhythm: str | None = None


def live_models(release: Release, build: str = "int8") -> dict[str, Any]:
    """By role. Only the detector is sure to be there."""
    roles = [role for role in LIVE_ROLES if role in ("detector", *release.manifest["roles"])]
    models = {role: release.runner(role, build) for role in roles}
    detector, classifier = models["detector"], models.get("classifier")
    if not isinstance(detector, HeatmapDetector | Qvat) or (
        classifier and not isinstance(classifier.logits, SequenceClassifier)
    ):
        raise InputError(
            f"the models in {release.folder} cannot stream; the recipes heatmap, qvat and "
            "sequence can"
        )
    return models | ({"detector": TrailingQvat(detector.k)} if isinstance(detector, Qvat) else {})


class Tracker:
    def __init__(self, fs: float, models: dict[str, Any]) -> None:
        self.fs, self.detector, self.front_end = fs, models["detector"], FrontEnd(fs)
        self.episodes: list[Episode] = []
        classifier, ventricular = models.get("classifier"), models.get("ventricular")
        self.labeller = classifier and Labeller(classifier.logits.network, classifier.temperature)
        self.atria = AtrialWatch(models, self.episodes) if "rhythm" in models else None
        self.ventricles = ventricular and VentricularWatch(ventricular, self.episodes)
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
        if self.ventricles and self.ventricles.judge(self.narrow, self.end):
            positions = positions[:0]
        if self.atria:
            self.atria.wait(self.end / FS)
        due = positions[positions < self.end - LAG]
        samples = np.floor(due * (self.fs / FS) + 0.5).astype(int).tolist()
        if not samples or not self.labeller:
            return list(map(Beat, samples))
        return list(map(Beat, samples, *self._label(self.labeller, positions, len(due))))

    def _label(self, labeller: Labeller, positions: np.ndarray, due: int) -> list[list[str]]:
        """The labels of the first `due`, and their rhythms if those are known."""
        first = self.end - WINDOW
        cuts = cut_beats(self.narrow[-WINDOW:], self.sharp, positions - first)
        known, shapes = labeller.weigh(cuts._replace(centres=cuts.centres + first), due)
        if not self.atria:
            return [likeliest(shapes[:due], AAMI_CLASSES)[0].tolist()]
        fibrillating = self.atria.judge(positions / FS, known, shapes, due)
        labels, _, rhythms = conclude(shapes[:due], np.array(fibrillating))
        return [labels.tolist(), rhythms.tolist()]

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
