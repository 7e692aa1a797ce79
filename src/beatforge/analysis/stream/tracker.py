"""After each hop, find the new beats, and settle those that are old enough."""

import math
from typing import NamedTuple

import numpy as np

from beatforge.analysis.labelling import decide, with_ventricular
from beatforge.analysis.models import Models
from beatforge.analysis.release import Release
from beatforge.analysis.stream import episodes
from beatforge.analysis.stream.detector import AHEAD, LAG, SLACK, WINDOW, StreamDetector
from beatforge.analysis.stream.episodes import (
    Debouncer,
    Episode,
    RateWatch,
    SignalWatch,
    VentricularWatch,
)
from beatforge.analysis.stream.front_end import DELAY, HOP, LOOK, ONE, RATIO, FrontEnd, Hop
from beatforge.analysis.stream.labeller import Labeller
from beatforge.analysis.stretches import LOST_S
from beatforge.errors import InputError
from beatforge.rhythms import PREDICTED, SINUS, VT
from beatforge.runners.beat_rows import cut_beats
from beatforge.runners.heatmap import FS, HeatmapDetector
from beatforge.runners.probabilities import Predictions, logit
from beatforge.runners.qvat import Qvat
from beatforge.runners.sequence import SequenceClassifier

LONGEST_WAIT_S = 2.5  # for any beat
# In samples at FS.
LAG_BUDGET = int(LONGEST_WAIT_S * FS) - HOP - SLACK - DELAY  # for the lag, and the samples waited
SPREAD = 16  # the fewest samples in that the C library shares a hop's work among
ONSET_BEATS, END_BEATS = 8, 16  # in a row, to begin a rhythm and to end it
FORGOTTEN_HOPS = 15  # 10 s without a beat, after which the earlier ones say nothing of the next

LIVE_ROLES = ("detector", "classifier", "timing", "rhythm", "ventricular")


class Beat(NamedTuple):
    sample: int
    label: str | None = None
    confidence: float = math.nan
    rhythm: str | None = None
    paced: bool = False


def can_stream(models: Models) -> bool:
    return isinstance(models.detector, HeatmapDetector | Qvat) and (
        not models.classifier or isinstance(models.classifier.logits, SequenceClassifier)
    )


def live_models(release: Release) -> Models:
    """The models of a release that a stream runs. Raises InputError if they cannot stream."""
    if not can_stream(models := release.models(LIVE_ROLES)):
        remedy = "the recipes heatmap, qvat and sequence can"
        raise InputError(f"the models in {release.folder} cannot stream; {remedy}")
    return models


class Tracker:
    def __init__(self, fs: float, models: Models) -> None:
        self.fs, self.models, self.front_end = fs, models, FrontEnd(fs)
        waited = self.front_end.reach + LOOK + SPREAD
        self.lag = min(LAG, LAG_BUDGET - 1 - waited * ONE // (RATIO * self.front_end.step))
        self.detector, self.episodes = StreamDetector(models.detector, self.lag), list[Episode]()
        self.labeller: Labeller | None = None  # from a beat until a long silence
        self.rhythms = {
            each.name: Debouncer(each.kind, self.episodes, ONSET_BEATS, END_BEATS)
            for each in PREDICTED
        }
        self.signal = SignalWatch(self.front_end.ratio, self.episodes)
        self.rates = RateWatch(fs, self.episodes)
        self.ventricles = VentricularWatch(models.ventricular, self.episodes)
        self.narrow, self.sharp = np.zeros(episodes.HISTORY), np.zeros(WINDOW)
        self.length = self.silent_hops = 0
        self.end, self.last = -DELAY, math.inf  # of what is filtered, and of the signal, at FS

    def push(self, samples: np.ndarray) -> list[Beat]:
        self.length += len(samples)
        return [beat for hop in self.front_end.push(samples) for beat in self._step(hop)]

    def flush(self) -> list[Beat]:
        self.last, beats = self.length / self.front_end.ratio, []
        hops = self.front_end.push(np.full(int(2 * LONGEST_WAIT_S * self.fs), np.nan))
        while self.end - self.lag < self.last:
            beats += self._step(next(hops))
        self.signal.finish(self.length)
        for episode in self.episodes:
            episode.ongoing = False
        return beats

    def _step(self, hop: Hop) -> list[Beat]:
        self.narrow = np.append(self.narrow[HOP:] - hop.moved, hop.narrow)
        self.sharp = np.append(self.sharp[HOP:], hop.sharp)
        self.end += HOP
        positions = self.detector.find(self.narrow, self.end, self.last)
        due = int((positions < self.end - self.lag).sum())
        if hop.missing > LOST_S * FS and self.last == math.inf:
            self.rates.note_gap(*(self._sample(self.end + DELAY - each) for each in (HOP, 0)))
        middle = self._sample(self.end - episodes.MIDDLE)
        self.ventricles.judge(self.narrow, middle, self.signal.qrs_slope)
        self.rates.sustain(self.ventricles.tachycardia.episode)
        if self.ventricles.is_suspected:
            self.signal.trust(middle)
        if due and not self.ventricles.may_fibrillate:
            self.silent_hops = 0
            return [beat for beat in self._label(positions[: due + AHEAD], due) if beat]
        if not len(positions) and not self.ventricles.is_suspected and self.last == math.inf:
            now = self._sample(self.end - episodes.UNSEEN)
            self.signal.judge_silence(self.narrow, now, is_missing=hop.missing > HOP / 2)
        self._wait()
        return []

    def _wait(self) -> None:
        """Count a hop with no beat."""
        self.silent_hops += 1
        if is_long := self.silent_hops >= FORGOTTEN_HOPS:
            self.labeller = None
        if is_long or self.signal.has_no_beats or self.ventricles.fibrillation.on:
            self._end_rhythms()

    def _label(self, positions: np.ndarray, due: int) -> list[Beat | None]:
        samples = [self._sample(each) for each in positions[:due]]
        for position in positions[:due]:
            self.signal.measure(self.narrow[-WINDOW:], position - (self.end - WINDOW))
        if not self.models.classifier:
            return [self._unlabelled(sample) for sample in samples]
        self.labeller, first = self.labeller or Labeller(self.models), self.end - WINDOW
        window = self.narrow[-WINDOW:].astype(np.float32)
        segments = cut_beats(window, self.sharp.astype(np.float32), positions - first)
        predicted = self.labeller.predict(segments._replace(centres=segments.centres + first), due)
        return [self._decide(at, each) for at, each in zip(samples, predicted, strict=True)]

    def _unlabelled(self, sample: int) -> Beat:
        self.signal.trust(sample)
        self.rates.add(sample, "")
        return Beat(sample)

    def _decide(self, sample: int, predictions: Predictions) -> Beat | None:
        """The labelled beat, or None in an unusable stretch."""
        model, rhythm = self.models.rhythm, None
        if model:
            predictions = with_ventricular(predictions, np.array([self.ventricles.logit_of_beats]))
        if model and predictions.quality[0] < logit(model.usable_quality):
            self.signal.doubt(sample)
        else:
            self.signal.trust(sample)
        if self.signal.unusable.on:
            self._end_rhythms()
            return None
        if model:
            for each, value in zip(self.rhythms.values(), predictions.rhythms[0], strict=False):
                each.update(bool(value > logit(model.threshold)), sample)
            rhythm = next((name for name, each in self.rhythms.items() if each.on), SINUS.name)
            rhythm = VT.name if self.ventricles.tachycardia.on else rhythm
        assert self.models.classifier
        trusted, names = model.trusted_quality if model else 0, self.models.classifier.classes
        labels = decide(predictions, np.array([rhythm]), trusted, names)
        label, confidence, _, _, paced = (each.item() for each in labels)
        self.rates.add(sample, label)
        return Beat(sample, label, confidence, rhythm, paced)

    def _end_rhythms(self) -> None:
        self.rates.end()
        for each in self.rhythms.values():
            each.close()

    def _sample(self, position: float) -> int:
        return min(max(math.floor(position * self.front_end.ratio + 0.5), 0), self.length)
