"""The episodes of a stream: rhythms, asystole, and unusable stretches."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from beatforge.analysis.rates import RATES
from beatforge.analysis.silences import (
    ASYSTOLE_S,
    CLEAR_S,
    PAUSE_S,
    QRS_REACH,
    STEEP,
    is_restless,
    slopes_of,
)
from beatforge.analysis.stream.front_end import HOP
from beatforge.analysis.stretches import NOISY_BEATS
from beatforge.analysis.ventricular import CERTAIN, FAINT, SMOOTHING
from beatforge.rhythms import ASYSTOLE, VF, VT
from beatforge.runners.probabilities import logit
from beatforge.runners.ventricular import FRAME, FS, VentricularModel

UNUSABLE = "unusable"
HISTORY = 512  # samples at FS that the ventricular model sees
EVERY = 2  # hops from one run of the model to the next, since a run is costly and covers four
MIDDLE = SMOOTHING * FRAME // 2  # of the frames that it is judged by, from their end
UNSEEN = 24  # the latest samples at FS, in which the detector may not have a beat yet
PATIENCE_S = 10  # for a first beat, beside which the signal before it may turn out to be calm
SIZED_BEATS = 8  # about so many say how steep a QRS complex is
KEPT_BEATS = max(each.beats for each in RATES.values())


@dataclass
class Episode:
    kind: str
    start: int  # samples
    end: int
    ongoing: bool = True


class Episodes:
    """Those of one kind, which follow each other. It adds each to the stream's list."""

    def __init__(self, kind: str, listed: list[Episode]) -> None:
        self.kind, self.listed, self.end = kind, listed, 0
        self.episode: Episode | None = None

    @property
    def on(self) -> bool:
        return self.episode is not None

    def cover(self, start: int, end: int) -> None:
        """Begin one at `start`, unless one is going on, and extend it to `end`."""
        if not self.episode:
            self.end = max(start, self.end)
            self.episode = Episode(self.kind, self.end, self.end)
            self.listed.append(self.episode)
        self.episode.end = self.end = max(end, self.end)

    def close(self, end: int = 0) -> None:
        if self.episode:
            self.cover(end, end)
            self.episode.ongoing, self.episode = False, None


class Debouncer(Episodes):
    """Begins or ends an episode after so many flags in a row, dated from the first of them."""

    def __init__(self, kind: str, listed: list[Episode], to_begin: int, to_end: int) -> None:
        super().__init__(kind, listed)
        self.to_begin, self.to_end, self.against, self.since = to_begin, to_end, 0, 0

    def update(self, flag: bool, sample: int) -> None:
        if not self.against and not self.on:
            self.since = sample
        self.against = self.against + 1 if flag != self.on else 0
        if flag and (self.on or self.against == self.to_begin):
            self.cover(self.since, sample)
            self.against = 0
        elif not flag and self.against == self.to_end:
            self.close()

    def close(self, end: int = 0) -> None:
        super().close(end)
        self.against = 0


class VentricularWatch:
    """Fibrillation, and tachycardia that lasts. Without a model it never suspects either."""

    def __init__(self, model: VentricularModel | None, listed: list[Episode]) -> None:
        self.model, self.hops, self.likely, self.kind = model, 0, False, 0.0
        needed = max(round(model.shortest_s * FS / HOP), 2) if model else 0
        self.fibrillation = Debouncer(VF.kind, listed, needed, needed)
        self.tachycardia = Debouncer(VT.kind, [], needed, needed)  # `RateWatch` lists these

    @property
    def is_suspected(self) -> bool:
        return self.likely or self.fibrillation.on or self.tachycardia.on

    @property
    def may_fibrillate(self) -> bool:
        return (self.likely and self.kind < 0) or self.fibrillation.on

    @property
    def logit_of_beats(self) -> float:
        return CERTAIN if self.is_suspected else 0

    def judge(self, narrow: np.ndarray, sample: int, qrs_slope: float) -> None:
        """Take the latest seconds, which lie around `sample`."""
        self.hops += 1
        if not self.model:
            return
        if not self.hops % EVERY:
            logits = self.model(narrow[-HISTORY:].astype(np.float32))
            either, kind = logits[-SMOOTHING:].mean(axis=0).tolist()
            self.kind = (self.kind + kind) / 2 if self.is_suspected else kind
            slopes = slopes_of(narrow[-MIDDLE - HOP // 2 - 2 : -MIDDLE + HOP // 2])
            is_faint = not is_restless(slopes, qrs_slope, FAINT)
            self.likely = either > logit(self.model.threshold) and not is_faint
        self.fibrillation.update(self.likely and self.kind < 0, sample)
        self.tachycardia.update(self.likely and self.kind >= 0, sample)


class RateWatch:
    """The rules of `RATES`. As offline, runs that share a beat are one episode."""

    def __init__(self, fs: float, listed: list[Episode]) -> None:
        self.fs, self.is_sustained = fs, False
        self.episodes = {rhythm: Episodes(rhythm.kind, listed) for rhythm in RATES}
        self.beats: deque[tuple[int, str]] = deque(maxlen=KEPT_BEATS)
        self.latest = self.gap_start = self.gap_end = 0

    def add(self, sample: int, label: str) -> None:
        if self.latest < self.gap_end and sample > self.gap_start:
            self.beats.clear()
        self.beats.append((sample, label))
        self.latest = sample
        for rhythm, rate in RATES.items():
            samples, labels = map(np.array, zip(*list(self.beats)[-rate.beats :], strict=True))
            own, rr_ms = self.episodes[rhythm], np.diff(samples, prepend=0) * 1000 / self.fs
            if rate.holds(rr_ms, labels).any():
                own.cover(int(samples[0]), sample)
            elif own.end <= samples[0] and not (rhythm == VT and self.is_sustained):
                own.close()

    def sustain(self, tachycardia: Episode | None) -> None:
        """Take the ventricular model's tachycardia, whose beats may not be told apart."""
        if tachycardia:
            self.episodes[VT].cover(tachycardia.start, tachycardia.end)
        self.is_sustained = bool(tachycardia)

    def note_gap(self, start: int, end: int) -> None:
        """A beat may be lost between these samples, so an interval across them is unknown."""
        self.gap_start = start if self.gap_end <= self.latest else self.gap_start
        self.gap_end = end

    def end(self) -> None:
        self.beats.clear()
        for rhythm, own in self.episodes.items():
            if not (rhythm == VT and self.is_sustained):
                own.close()


class SignalWatch:
    """Asystole and unusable stretches, each between two trusted moments."""

    def __init__(self, ratio: float, listed: list[Episode]) -> None:
        self.unusable, self.asystole = Episodes(UNUSABLE, listed), Episodes(ASYSTOLE.kind, listed)
        lengths = (int(n * FS * ratio + 0.5) for n in (CLEAR_S, PAUSE_S, ASYSTOLE_S, PATIENCE_S))
        self.clear, self.pause, self.shortest, self.patience = lengths
        self.trusted_until = self.calm_since = self.poor = 0
        self.qrs_slope = self.unjudged = 0.0  # the second is the highest mean slope of a hop

    @property
    def has_no_beats(self) -> bool:
        return self.unusable.on or self.asystole.on

    def measure(self, window: np.ndarray, position: float) -> None:
        """Learn how steep a QRS complex is from the beat at this position."""
        at = int(position + 0.5)
        slope = float(slopes_of(window[at - QRS_REACH - 2 : at + QRS_REACH + 1]).max())
        self.qrs_slope += (slope - self.qrs_slope) / (SIZED_BEATS if self.qrs_slope else 1)

    def trust(self, sample: int) -> None:
        """A heart is at work here. An unusable stretch keeps clear of its waves."""
        if self.unjudged:
            self._judge(sample, self.unjudged > STEEP * self.qrs_slope)
        self.unusable.close(sample - self.clear)
        self.asystole.close(sample)
        self.trusted_until, self.calm_since, self.poor = sample + self.clear, sample, 0

    def doubt(self, sample: int) -> None:
        """A beat of very low quality."""
        self._disturb(sample)
        self.poor += 1
        if self.poor >= NOISY_BEATS or self.unusable.on:
            self.unusable.cover(self.trusted_until, sample)

    def judge_silence(self, narrow: np.ndarray, now: int, is_missing: bool) -> None:
        """Judge the latest hop, in which and before which no beat is waiting."""
        slopes = slopes_of(narrow[-HOP - 2 :])
        restless = bool(is_restless(slopes, self.qrs_slope))
        if restless and not (is_missing or self.qrs_slope) and now < self.patience:
            self.unjudged = max(self.unjudged, float(slopes.mean()))
        else:
            self._judge(now, restless or is_missing)

    def _judge(self, now: int, is_unreadable: bool) -> None:
        self.unjudged = 0
        if is_unreadable:
            self._disturb(now)
            if now + self.clear - self.trusted_until > self.pause:
                self.unusable.cover(self.trusted_until, now - self.clear)
        elif now - self.calm_since >= self.shortest:
            self.unusable.close(self.calm_since)
            self.asystole.cover(self.calm_since, now)
            self.trusted_until = now

    def finish(self, length: int) -> None:
        self.unusable.close(length)
        self.asystole.close(length)

    def _disturb(self, sample: int) -> None:
        self.asystole.close()
        self.calm_since = max(sample, self.calm_since)
