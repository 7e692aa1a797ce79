"""The ECG on its paper: strips of ten seconds, and the median beat of each class."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.beats import texts_of
from beatforge.analysis.outliers import without_outliers
from beatforge.dsp.filters import moving_mean
from beatforge.dsp.resampling import resample
from beatforge.io.leads import MILLIVOLTS, Recording
from beatforge.report.drawing import line
from beatforge.report.result import Result
from beatforge.runners.labels import AAMI_CLASSES

# Drawings are in tenths of a millimetre. At 25 mm/s, a sample at FS is one of them wide.
FS, STRIP_S, HEIGHT = 250, 10, 400
BASELINE_WIDTH = 1024
GAINS_MM = (20, 10, 5, 2.5)  # for each millivolt
TALLEST_MM, SHORTEST_MM, UNSCALED_MM = 24, 4, 15  # of the usual QRS complex
BEAT_S = (-0.3, 0.5)
MOST_LABELLED, PIECE_S = 6, 600  # a strip that is squeezed more has no room for labels
MEDIAN_OF, SIZED_BY = 300, 10_000  # beats, spread over the recording


@dataclass(frozen=True)
class Paper:
    leads: list[Recording]  # one each
    beats: pd.DataFrame
    fs: float  # of their samples
    span_s: tuple[float, float]  # the part that was analysed
    scale: float  # drawing units for each unit of the signal
    caption: str

    def strip(self, start_s: float, whole_s: float = 0) -> dict[str, Any]:
        """It is squeezed by a whole factor, if it takes that to show `whole_s` seconds."""
        squeeze = max(math.ceil(whole_s / STRIP_S), 1)
        width_s, each_s = squeeze * STRIP_S, FS / squeeze
        start_s = max(min(start_s, self.span_s[1] - width_s), self.span_s[0])
        length_s = min(width_s, self.span_s[1] - start_s)
        first, last = self.beats["time_s"].searchsorted([start_s - 1, start_s + width_s + 1])
        shown = self.beats.iloc[first:last] if squeeze <= MOST_LABELLED else self.beats[:0]

        def places(*columns: str) -> list[list[float]]:
            samples = np.column_stack([shown[n].to_numpy(float, na_value=np.nan) for n in columns])
            known = samples[~np.isnan(samples).any(axis=1)]
            return np.rint((known / self.fs - start_s) * each_s).tolist()

        marks = texts_of(shown, "label"), texts_of(shown, "source")
        return {
            "start_s": start_s,
            "squeeze": squeeze,
            "traces": [
                (n.lead, self._path(_squeezed(n, start_s, length_s, squeeze))) for n in self.leads
            ],
            "waves": {wave: places(f"{wave}_on", f"{wave}_off") for wave in ("p", "qrs", "t")},
            "labels": list(zip(np.ravel(places("sample")), *marks, strict=True)),
        }

    def median_beats(self, lead: Recording) -> dict[str, str]:
        labels = texts_of(self.beats, "label")
        times_s = {name: self.beats["time_s"].to_numpy()[labels == name] for name in AAMI_CLASSES}
        return {n: self._path(_median_beat(lead, t)) for n, t in times_s.items() if len(t)}

    def overlaid(self, lead: Recording, times_s: np.ndarray) -> str:
        """The beats at these times, one upon another."""
        traces = (_trace(lead, at + BEAT_S[0], np.ptp(BEAT_S)) for at in times_s)
        return "".join(map(self._path, traces))

    def _path(self, trace: np.ndarray) -> str:
        heights = trace * self.scale
        middle = np.nanquantile(heights, [0.002, 0.998]).mean() if np.isfinite(trace).any() else 0
        heights = HEIGHT * 0.54 - heights + np.clip(middle, -HEIGHT / 4, HEIGHT / 4)
        return line(np.arange(len(trace)), heights.clip(0, HEIGHT))


def paper_for(leads: list[Recording], result: Result) -> Paper:
    """At 10 mm/mV if the unit is known and the beats fit, else as near to it as they allow."""
    beats, summary = result.beats, result.summary
    span_s = summary["start_s"], summary["start_s"] + summary["duration_s"]
    on = partial(Paper, leads, beats, summary["fs"], span_s)
    size = max(_usual_size(lead, beats, span_s[0]) for lead in leads)
    millivolts = MILLIVOLTS.get(leads[0].unit.lower(), np.nan)
    for gain in sorted(GAINS_MM, key=lambda gain: abs(gain - 10)):
        if SHORTEST_MM <= size * millivolts * gain <= TALLEST_MM:
            return on(10 * gain * millivolts, f"25 mm/s, {gain:g} mm/mV")
    scale = 10 * UNSCALED_MM / (size or 1)
    return on(scale, "25 mm/s, amplitude not to scale")


def _usual_size(lead: Recording, beats: pd.DataFrame, start_s: float) -> float:
    offsets = np.rint(np.linspace(-0.06, 0.06, 25) * lead.fs).astype(np.int64)
    chosen = np.rint(beats["time_s"].to_numpy()[:: 1 + len(beats) // SIZED_BY] * lead.fs).astype(
        int
    )
    sizes = np.ptp(lead.signal[(chosen[:, None] + offsets).clip(0, len(lead.signal) - 1)], axis=1)
    sizes = sizes[sizes > 0]
    return np.median(sizes) if len(sizes) else np.ptp(np.nan_to_num(_trace(lead, start_s, STRIP_S)))


def _median_beat(recording: Recording, times_s: np.ndarray) -> np.ndarray:
    chosen = times_s[:: -(-len(times_s) // MEDIAN_OF)]
    traces = np.array([_trace(recording, at + BEAT_S[0], np.ptp(BEAT_S)) for at in chosen])
    return np.ma.median(np.ma.masked_invalid(traces), axis=0).filled(np.nan)


def _squeezed(recording: Recording, start_s: float, length_s: float, factor: int) -> np.ndarray:
    """The highest and the lowest values in turn, so that no complex is lost."""
    if factor == 1:
        return _trace(recording, start_s, length_s)
    starts_s = start_s + np.arange(0, length_s, PIECE_S)
    pieces = [_trace(recording, at, min(PIECE_S, start_s + length_s - at)) for at in starts_s]
    trace = np.concatenate(pieces, dtype=np.float32)
    firsts = np.arange(0, len(trace), 2 * factor)
    return np.ravel([each.reduceat(trace, firsts) for each in (np.fmax, np.fmin)], order="F")


def _trace(recording: Recording, start_s: float, length_s: float) -> np.ndarray:
    """At `FS`, without its slow baseline. NaN where the recording has no samples."""
    signal, fs, margin_s = recording.signal, recording.fs, BASELINE_WIDTH / FS / 2
    first = max(round((start_s - margin_s) * fs), 0)
    piece = signal[first : round((start_s + length_s + margin_s) * fs)]
    if length_s >= STRIP_S:  # less may hold too few beats to tell them from outliers
        piece = without_outliers(piece, fs)
    places = (start_s - first / fs) * FS + np.arange(round(length_s * FS))
    known = np.flatnonzero(np.isfinite(piece))
    if not len(known):
        return np.full(len(places), np.nan)
    level = resample(np.interp(np.arange(len(piece)), known, piece[known]), fs, FS)
    level -= moving_mean(level, BASELINE_WIDTH)
    trace = np.interp(places, np.arange(len(level)), level, np.nan, np.nan)
    return trace + 0 * piece.take(np.rint(places * fs / FS).astype(np.int64), mode="clip")
