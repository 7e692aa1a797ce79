"""Beat marks for handheld strips, which have none. They are model-labelled, and no reference.

A strip's own usual complex says where its beats are. Only where those are evenly spaced is the
time between them known to hold no beat, whatever artefacts lie there. The rest is not scored.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from beatforge.dsp.filters import TINY, band_pass, moving_rms
from beatforge.dsp.windows import around, runs, span
from beatforge.pipeline.data.records import Record

REACH_S, APART_S = 0.12, 0.25  # of a complex, and between two
ALIKE, SIZES = 0.85, (0.5, 2)  # a beat's correlation with the usual one, and its size beside it
EVEN = 0.15  # of the usual interval
MOST_HIDDEN = 3  # beats in a row that an artefact may hide in a normal strip
LEAST_SCORED = 0.5  # of a strip that is of use


def marked_records(records: Iterable[Record]) -> list[Record]:
    """The records with beat marks, and the strips that can be given model-labelled ones."""
    marked = (with_model_labels(each) if each.verdict else each for each in records)
    return [each for each in marked if each]


def with_model_labels(record: Record) -> Record | None:
    """The strip with model-labelled beats; None if too little of it is certain."""
    if record.verdict == "noisy":
        return None
    beats, uncertain = _alike_complexes(record.signal, record.fs)
    if len(beats) < 6:
        return None
    scored = _certain(record, beats, uncertain)
    if scored.mean() < LEAST_SCORED:
        return None
    symbols, unknown = np.full(len(beats), "N"), np.full(len(beats), "")
    marked = replace(record, beats=beats, symbols=symbols, beat_types=unknown, rhythms=unknown)
    return replace(marked, unscored=runs(~scored) - [0, 1])


def _alike_complexes(signal: np.ndarray, fs: float) -> tuple[np.ndarray, np.ndarray]:
    """The peaks that are like the usual one, and the others that are large enough to be beats."""
    from scipy.signal import find_peaks  # slow to import

    sharp, offsets = band_pass(signal, fs, 4, 35), span(round(REACH_S * fs))
    energy, size = moving_rms(sharp, 16), round(2 * fs)
    height = np.median(energy[: len(energy) // size * size].reshape(-1, size).max(axis=1))
    peaks, _ = find_peaks(energy, height=0.3 * height, distance=APART_S * fs / 2)
    if not len(usual := peaks[(energy[peaks] > 0.7 * height) & (energy[peaks] < 1.4 * height)]):
        return usual, peaks
    rows = around(sharp, usual, span(len(offsets) // 4))
    sign = np.sign(np.median(rows.max(axis=1) + rows.min(axis=1)))
    usual = usual + (sign * rows).argmax(axis=1) - len(offsets) // 4
    template = np.median(around(sharp, usual, offsets), axis=0)

    match, power = np.correlate(sharp, template, "same"), template @ template + TINY
    own_power = np.convolve(sharp**2, np.ones(len(offsets)), "same")
    alike = match > ALIKE * np.sqrt(own_power * power)
    beats, _ = find_peaks(match * alike / power, height=SIZES, distance=APART_S * fs)
    lags = np.abs(peaks[:, None] - beats).min(axis=1, initial=len(signal))
    return beats, peaks[lags > len(offsets) // 2]


def _certain(record: Record, beats: np.ndarray, uncertain: np.ndarray) -> np.ndarray:
    scored, usual = np.zeros(len(record.signal), bool), np.median(np.diff(beats))
    for start, end in pairwise(beats.tolist()):
        steps = round((end - start) / usual)
        even = abs(end - start - steps * usual) < EVEN * usual and 0 < steps <= MOST_HIDDEN + 1
        if record.verdict == "normal" and even:
            scored[start:end] = True
            for hidden in np.linspace(start, end, steps + 1)[1:-1]:
                scored[int(hidden - usual / 3) : int(hidden + usual / 3)] = False
        elif steps == 1 and not ((uncertain > start) & (uncertain < end)).any():
            scored[start:end] = True
    return scored
