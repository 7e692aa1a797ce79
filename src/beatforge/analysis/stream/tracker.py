"""After each hop, find the new beats, and settle those that are old enough."""

import math
from typing import Any, NamedTuple

import numpy as np

from beatforge.analysis.classification import likeliest
from beatforge.analysis.release import Release
from beatforge.analysis.review import as_trusted
from beatforge.analysis.stream.front_end import DELAY, HOP, ONE, RATIO, FrontEnd, Hop
from beatforge.analysis.stream.guard import LOOK
from beatforge.analysis.stream.labeller import Labeller
from beatforge.analysis.stream.latch import Episode, Latch
from beatforge.analysis.stream.spotter import AHEAD, LAG, SLACK, WINDOW, Spotter
from beatforge.analysis.stream.trailing_qvat import TrailingQvat
from beatforge.analysis.stream.watches import HISTORY, MIDDLE, SignalWatch, VentricularWatch
from beatforge.analysis.stretches import LONGEST_PAUSE_S
from beatforge.errors import InputError
from beatforge.runners.beat_rows import cut_beats
from beatforge.runners.heatmap import FS, HeatmapDetector
from beatforge.runners.labels import AAMI_CLASSES, ATRIAL
from beatforge.runners.odds import logit
from beatforge.runners.qvat import Qvat
from beatforge.runners.rhythm import Review
from beatforge.runners.sequence import SequenceClassifier

LONGEST_WAIT_S = 2.5  # for any beat
# In samples at FS.
ROOM = int(LONGEST_WAIT_S * FS) - HOP - SLACK - DELAY  # for the lag, and for what counts samples in
SPREAD = 16  # the fewest samples in that the C library shares a hop's work among
ATRIAL_BEATS = 4  # in a row, to begin or end fibrillation

LIVE_ROLES = ("detector", "classifier", "timing", "rhythm", "ventricular")


class Beat(NamedTuple):
    sample: int
    label: str | None = None
    confidence: float = math.nan
    rhythm: str | None = None


def live_models(release: Release) -> dict[str, Any]:
    """By role. Only the detector is sure to be there."""
    roles = [role for role in LIVE_ROLES if role in ("detector", *release.manifest["roles"])]
    models = {role: release.runner(role) for role in roles}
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
        self.fs, self.models, self.front_end = fs, models, FrontEnd(fs)
        waited = self.front_end.reach + LOOK + SPREAD
        self.lag = min(LAG, ROOM - 1 - waited * ONE // (RATIO * self.front_end.step))
        self.spotter, self.episodes = Spotter(models["detector"], self.lag), list[Episode]()
        self.labeller: Labeller | None = None  # from a beat until a long silence
        self.atria = Latch(ATRIAL, ATRIAL_BEATS, self.episodes)
        self.signal = SignalWatch(self.front_end.ratio, self.episodes)
        ventricular = models.get("ventricular")
        self.ventricles = ventricular and VentricularWatch(ventricular, self.episodes)
        self.narrow, self.sharp = np.zeros(HISTORY), np.zeros(WINDOW)
        self.length = self.silent_hops = 0
        self.end, self.last = -DELAY, math.inf  # of what is filtered, and of the signal, at FS

    def push(self, samples: np.ndarray) -> list[Beat]:
        self.length += len(samples)
        return [beat for hop in self.front_end.push(samples) for beat in self._look(hop)]

    def flush(self) -> list[Beat]:
        self.last, beats = self.length / self.front_end.ratio, []
        hops = self.front_end.push(np.full(int(2 * LONGEST_WAIT_S * self.fs), np.nan))
        while self.end - self.lag < self.last:
            beats += self._look(next(hops))
        self.signal.extend(self.length)
        for episode in self.episodes:
            episode.ongoing = False
        return beats

    def _look(self, hop: Hop) -> list[Beat]:
        self.narrow = np.append(self.narrow[HOP:] - hop.moved, hop.narrow)
        self.sharp = np.append(self.sharp[HOP:], hop.sharp)
        self.end += HOP
        positions = self.spotter.spot(self.narrow, self.end, self.last)
        due = int((positions < self.end - self.lag).sum())
        middle = self._sample(self.end - MIDDLE)
        if self.ventricles and self.ventricles.judge(self.narrow, middle):
            self.signal.trust(middle)
            self._wait(is_lost=False)
            return []
        if not due:
            self._wait(is_lost=self.last == math.inf)
            return []
        self.silent_hops = 0
        beats = self._label(positions[: due + AHEAD], due)
        return [beat for beat in beats if beat]

    def _wait(self, is_lost: bool) -> None:
        """A hop with no beat. After many, the beats before say nothing of those to come."""
        self.silent_hops += 1
        is_long = self.silent_hops * HOP > LONGEST_PAUSE_S * FS
        if is_long:
            self.labeller = None
        if is_lost and (is_long or self.front_end.guard.is_still):
            self.signal.lose()
            self.signal.extend(self._sample(self.end - self.lag))
        if is_long or self.signal.latch.on or (self.ventricles and self.ventricles.latch.on):
            self.atria.close()

    def _label(self, positions: np.ndarray, due: int) -> list[Beat | None]:
        samples = [self._sample(each) for each in positions[:due]]
        if "classifier" not in self.models:
            return [self._conclude(sample, None, None) for sample in samples]
        self.labeller, first = self.labeller or Labeller(self.models), self.end - WINDOW
        window = self.narrow[-WINDOW:].astype(np.float32)
        cuts = cut_beats(window, self.sharp.astype(np.float32), positions - first)
        weighed = self.labeller.weigh(cuts._replace(centres=cuts.centres + first), due)
        return [self._conclude(at, *each) for at, each in zip(samples, weighed, strict=True)]

    def _conclude(
        self, sample: int, shapes: np.ndarray | None, review: Review | None
    ) -> Beat | None:
        """None in an unusable stretch."""
        if not review:
            self.signal.trust(sample)
            labels = () if shapes is None else likeliest(shapes, AAMI_CLASSES)
            return Beat(sample, *(each.item() for each in labels))
        model = self.models["rhythm"]
        if review.quality[0] < logit(model.usable_quality):
            self.signal.doubt()
        else:
            self.signal.trust(sample)
        if self.signal.latch.on:
            self.signal.extend(sample)
            self.atria.close()
            return None
        self.atria.look(bool(review.findings.fibrillation[0] > logit(model.threshold)), sample)
        trusted = as_trusted(model, review, np.array([self.atria.on]))
        return Beat(sample, *(each.item() for each in trusted[:3]))

    def _sample(self, position: float) -> int:
        return min(max(math.floor(position * self.front_end.ratio + 0.5), 0), self.length)
