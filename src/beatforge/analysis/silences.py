"""Where no beat is found for long: a pause if the signal is calm, and noise if it is restless."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beatforge.analysis.signals import NARROW_FS as FS
from beatforge.analysis.signals import Signal
from beatforge.analysis.stretches import FLAT, NOISE, Stretch, merged, of_kind, overlap
from beatforge.dsp.windows import around, runs

PAUSE = "pause"
PAUSE_S, ASYSTOLE_S = 2, 3.5
BRIDGED_S = 0.5  # a longer gap ends an asystole. In a shorter pause, any gap may hide a beat
CLEAR_S = 0.4  # of a beat, so that its own waves are not counted
ISLAND_S = 2.8  # so short a run of marks between two stretches of noise is a part of them
START_S = 5  # so early in a lead, the detector may have met no QRS complex to measure by
HOP, QRS_REACH = 64, 6  # samples at FS
# A hop is restless if more than so many of its slopes are so steep, beside a QRS complex's. A P
# wave or a pacing spike is too brief for that.
STEEP, MOST_STEEP = 0.12, HOP // 4


def slopes_of(values: np.ndarray) -> np.ndarray:
    """Sizes of the steps over two samples, in which the ringing of a resampled spike cancels."""
    return np.abs(values[..., 2:] - values[..., :-2])


def is_restless(slopes: np.ndarray, qrs_slope: float, share: float = STEEP) -> np.ndarray:
    """For each row of `HOP` slopes. If no beat is known, its steepest stands for one."""
    steep = share * (qrs_slope or slopes.max(axis=-1, keepdims=True))
    return (slopes > steep).sum(axis=-1) > MOST_STEEP


@dataclass(frozen=True)
class Slopes:
    """How steep a lead is, beside its QRS complexes."""

    lead: Signal
    beats: np.ndarray

    @cached_property
    def at_beats(self) -> np.ndarray:
        centres = np.rint(self.beats * (FS / self.lead.fs)).astype(np.int64)
        return self._around(centres, np.arange(-QRS_REACH - 2, QRS_REACH + 1)).max(axis=1)

    @cached_property
    def qrs(self) -> float:
        """The upper quartile, since marks in fibrillation or noise may be many."""
        return float(np.quantile(self.at_beats, 0.75)) if len(self.beats) else 0

    def are_restless(self, starts: np.ndarray, share: float = STEEP) -> np.ndarray:
        """For the hop from each of these places at `FS`."""
        slopes = self._around(starts.astype(np.int64), np.arange(-2, HOP))
        return is_restless(slopes, self.qrs if len(starts) else 0, share)

    def judge(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Between each two samples, whether the lead is alive and calm, and whether it is flat."""
        starts, ends, half = edges[:-1], edges[1:], np.diff(edges) / 2
        alive = overlap(self.lead.dead, starts, ends) < half
        flat = overlap(of_kind(self.lead.dead, FLAT), starts, ends) >= half
        return alive & ~self.are_restless(starts * (FS / self.lead.fs)), flat

    def _around(self, places: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        return slopes_of(around(self.lead.narrow, places, offsets))


def faint_at_start(lead: Signal, beats: np.ndarray) -> int:
    """How many marks lie before an early pause, if none is steep: they are P waves, or hiss."""
    early = beats[: np.searchsorted(beats, START_S * lead.fs) + 1]
    if not len(pauses := np.flatnonzero(np.diff(early) > PAUSE_S * lead.fs)):
        return 0
    slopes, count = Slopes(lead, beats), int(pauses[-1]) + 1
    return count if slopes.at_beats[:count].max() < STEEP * slopes.qrs else 0


def find_silences(
    leads: list[Slopes], beats: np.ndarray, gaps: list[Stretch], episodes: list[Stretch]
) -> tuple[list[Stretch], list[Stretch]]:
    """The pauses and the noise, outside the `gaps` of all leads and the ventricular `episodes`.

    A pause runs from beat to beat, or to an end of the recording or of what can be read.
    """
    fs, length = leads[0].lead.fs, len(leads[0].lead.samples)
    walls = merged([*episodes, *(each for each in gaps if each.end - each.start > BRIDGED_S * fs)])
    marks = np.unique(np.r_[0, beats, [edge for each in walls for edge in each[:2]], length])
    starts, ends = marks[:-1].astype(np.int64), marks[1:].astype(np.int64)
    shortest_s = np.where(overlap(gaps, starts, ends) > 0, ASYSTOLE_S, PAUSE_S if len(beats) else 0)
    silent = (ends - starts > shortest_s * fs) & (overlap(walls, starts, ends) == 0)

    found = [
        each
        for start, end in zip(starts[silent].tolist(), ends[silent].tolist(), strict=True)
        for each in _divide(leads, start, end, np.isin([start, end], beats) * round(CLEAR_S * fs))
    ]
    return of_kind(found, PAUSE), merged(of_kind(found, NOISE), apart=ISLAND_S * fs)


def _divide(leads: list[Slopes], start: int, end: int, clear: np.ndarray) -> Iterator[Stretch]:
    """A calm silence is one pause. In any other, only an asystole stands out from the noise."""
    fs, first, last = leads[0].lead.fs, start + clear[0], end - clear[1]
    edges = np.linspace(first, last, max(int((last - first) * FS / fs / HOP), 1) + 1).astype(int)
    calm, flat = np.swapaxes([lead.judge(edges) for lead in leads], 0, 1)
    quiet, bounds = calm.any(axis=0) | flat.all(axis=0), np.r_[start, edges[1:-1], end]
    for a, b in runs(quiet):
        quiet[a:b] = bounds[b] - bounds[a] > fs * (PAUSE_S if quiet.all() else ASYSTOLE_S)
    yield from (Stretch(a, b, PAUSE) for a, b in bounds[runs(quiet)].tolist())
    yield from (Stretch(a, b, NOISE) for a, b in edges[runs(~quiet)].tolist())
