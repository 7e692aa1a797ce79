"""What each moment of a record is to the ventricular model, from whatever marks the record has."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from beatforge.dsp.filters import band_pass
from beatforge.dsp.windows import runs
from beatforge.pipeline.data.augmentation import log_uniform
from beatforge.pipeline.data.episodes import VENTRICULAR_RHYTHMS, Episodes
from beatforge.pipeline.data.records import Record
from beatforge.rhythms import VF, VT

NEITHER, FIBRILLATION, TACHYCARDIA = "", VF.name, VT.name
NO_FIBRILLATION, EITHER, UNKNOWN = "not VF", "VT or VF", "?"
SOMEWHERE = "alarm"  # the seconds before a true alarm, which hold a run at some place
NAME = "U8"
ALARM_S = 14
FAST_RR_S, RACING_RR_S = 0.6, 0.4
BEAT_S = (-0.15, 0.25)  # around its mark
TEMPLATE_S = (-0.14, 0.42)
PIECE_S, PERIODS_S, PERIODIC = 3, (0.23, 0.6), 0.8  # the last is an autocorrelation


def reference(record: Record) -> Episodes:
    """The record's time, under the names above."""
    length = record.signals.shape[1]
    marked = record.episodes.at(np.arange(length))
    kinds = np.isin(marked, VENTRICULAR_RHYTHMS), marked == VT.name, marked == "HGEA"
    names = np.select(kinds, [FIBRILLATION, TACHYCARDIA, NO_FIBRILLATION], NEITHER).astype(NAME)
    for start, end in _irregular_pieces(record):
        names[start:end] = EITHER
    if record.alarm and record.alarm.kind in (VT.kind, VF.kind):
        last = slice(-round(ALARM_S * record.fs), None)
        if record.alarm.is_true:
            names[:], names[last] = UNKNOWN, SOMEWHERE
        elif record.alarm.kind == VF.kind:
            names[last] = NO_FIBRILLATION
    for start, end, name in _runs_of_beats(record):
        own = names[max(start, 0) : end]
        own[own == NEITHER] = name
    edges = np.flatnonzero(np.r_[True, names[1:] != names[:-1], True])
    return Episodes(names[edges[:-1]], edges)


def _irregular_pieces(record: Record) -> Iterator[tuple[int, int]]:
    """The pieces of marked tachycardia that repeat no one shape.

    Much of vfdb's looks just as cudb's fibrillation does, and must not teach that it is none.
    """
    size = round(PIECE_S * record.fs)
    lags = slice(*np.rint(np.multiply(PERIODS_S, record.fs)).astype(int))
    for first, last in record.episodes.spans(VT.name).astype(int).tolist():
        for start in range(first, last - size, size):
            piece = band_pass(record.signal[start : start + size], record.fs, 1.5, 30)
            products = np.correlate(piece, piece, "full")[size - 1 :] / np.arange(size, 0, -1)
            if products[lags].max() < PERIODIC * products[0]:
                yield start, start + size


def _runs_of_beats(record: Record) -> list[tuple[int, int, str]]:
    """The runs of three V beats or more.

    cudb marks all beats N, so there any racing ones may be a run.
    """
    rr_s, is_v = np.diff(record.beats) / record.fs, record.labels == "V"
    linked = is_v[1:] & is_v[:-1]
    found = {
        TACHYCARDIA: runs(linked & (rr_s < FAST_RR_S), 2),
        NO_FIBRILLATION: runs(rr_s < RACING_RR_S if record.database == "cudb" else linked, 2),
    }
    reach = np.rint(np.multiply(BEAT_S, record.fs))
    return [
        (int(first), int(last), name)
        for name, rows in found.items()
        for first, last in record.beats[rows] + reach
    ]


def synthetic_run(lead: np.ndarray, fs: float, size: int, rng: Generator) -> np.ndarray:
    """A tachycardia of copies of one V beat. `lead` holds `TEMPLATE_S` around it."""
    rr = log_uniform(0.27, 0.55, rng) * fs
    beat = lead - np.linspace(lead[0], lead[-1], len(lead))
    kept = max(round(rng.uniform(1.1, 1.5) * rr), round(0.4 * fs))  # a fast T wave comes sooner
    beat = np.interp(np.linspace(0, len(beat), min(kept, len(beat))), range(len(beat)), beat)
    intervals = rr * rng.normal(1, log_uniform(0.005, 0.07, rng), int(size / rr) + 4)
    places = np.cumsum(intervals).astype(int)
    sizes = rng.normal(1, log_uniform(0.02, 0.2, rng), len(places))
    run = np.convolve(np.bincount(places, sizes, size + 2 * len(lead)), beat)[len(lead) :][:size]
    return run - run.mean()
