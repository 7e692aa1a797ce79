"""Heart-rate variability, after the Task Force of the ESC and NASPE (1996).

All of it is measured on NN intervals in milliseconds, with NaN in the place of any other.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.dsp.windows import runs

# The band in hertz, and the shortest recording in seconds that it is measured on.
BANDS = {"vlf_ms2": (0.003, 0.04, 290), "lf_ms2": (0.04, 0.15, 115), "hf_ms2": (0.15, 0.4, 55)}
SEGMENT_S = 300
KNOWN = 0.8  # of a segment's intervals; the rest is interpolated
LONGEST_HOLE = 8  # intervals
FEWEST_SEGMENTS = 3  # for SDANN
BIN_MS, TRIANGLE_S = 1000 / 128, 1150
TOLERANCE = 0.2  # of SDNN, for two intervals to be alike
ENTROPY_BEATS = (100, 3000)  # the fewest, and the most that are compared with each other
ROWS = 64  # that are compared at once
BOXES, BOX_BEATS = np.arange(4, 12), 50
CRITERION_BEATS, NEIGHBOURS, PASSES = 300, 5, 3
FEWEST_JUDGED = 5


def variability(nn_ms: np.ndarray, time_s: np.ndarray) -> dict[str, float | None]:
    """`time_s` is when each interval ends. What there are too few intervals for is None."""
    given, nn_ms = np.count_nonzero(~np.isnan(nn_ms)), without_artefacts(nn_ms)
    known, pairs = nn_ms[~np.isnan(nn_ms)], _whole_windows(nn_ms, 2)
    changes, sums = pairs[:, 1] - pairs[:, 0], pairs.sum(axis=1)
    powers = _band_powers(nn_ms, time_s)
    figures = {
        "artefact_percent": 100 * (1 - len(known) / given) if given else math.nan,
        "mean_nn_ms": _mean(known),
        "sdnn_ms": _deviation(known),
        "rmssd_ms": math.sqrt(_mean(changes**2)),
        "pnn50_percent": 100 * _mean(np.abs(changes).round(6) > 50),
        **powers,
        "lf_hf": powers["lf_ms2"] / (round(powers["hf_ms2"], 9) or math.nan),
        "sd1_ms": _deviation(changes) / math.sqrt(2),
        "sd2_ms": _deviation(sums) / math.sqrt(2),
        "sdann_ms": _sdann_ms(nn_ms, time_s),
        "triangular_index": _triangular_index(known),
        "sample_entropy": _sample_entropy(nn_ms, TOLERANCE * _deviation(known)),
        "dfa_alpha1": _dfa_alpha1(known),
    }
    finite = {name: float(each) if math.isfinite(each) else None for name, each in figures.items()}
    return {"nn_count": len(known), **finite}


def without_artefacts(nn_ms: np.ndarray) -> np.ndarray:
    """NaN for each interval that a missed or an extra beat has made (Berntson et al. 1990).

    It differs by more than their criterion from its neighbour, and also from the median around it,
    which tells the wrong one of the two. Each pass takes the ends off a run of such intervals.
    """
    nn_ms = nn_ms.copy()
    for _ in range(PASSES):
        if len(rows := np.flatnonzero(~np.isnan(nn_ms))) < FEWEST_JUDGED:
            break
        known = nn_ms[rows]
        blocks = np.array_split(known, 1 + len(known) // CRITERION_BEATS)
        criterion = np.concatenate([np.full(len(each), _criterion_ms(each)) for each in blocks])
        steps = np.pad(np.abs(np.diff(known)), 1)
        suspects = np.flatnonzero(np.maximum(steps[1:], steps[:-1]) > criterion)
        nearby = sliding_window_view(np.pad(known, NEIGHBOURS, "reflect"), 2 * NEIGHBOURS + 1)
        off_ms = np.abs(known[suspects] - np.median(nearby[suspects], axis=1))
        if not len(wrong := suspects[off_ms > criterion[suspects]]):
            break
        nn_ms[rows[wrong]] = np.nan
    return nn_ms


def _criterion_ms(known: np.ndarray) -> float:
    """Halfway from the largest expected difference to the least that an artefact makes."""
    low, high = np.quantile(np.diff(known), [0.25, 0.75])
    deviation = (high - low) / 2
    return (3.32 * deviation + (np.median(known) - 2.9 * deviation) / 3) / 2


def _band_powers(nn_ms: np.ndarray, time_s: np.ndarray) -> dict[str, float]:
    """Welch's method along the beats. Resampling them in time would lose the top of HF."""
    found: dict[str, list[tuple[float, float]]] = {name: [] for name in BANDS}
    for segment in _segments(nn_ms, time_s):
        places, known = np.arange(len(segment)), ~np.isnan(segment)
        filled = np.interp(places, places[known], segment[known])
        length_s, window = filled.sum() / 1000, np.sin(np.pi * places / len(places)) ** 2
        ramp = places - places.mean()
        level = filled - filled.mean() - ramp * (ramp @ filled / (ramp @ ramp))
        size = 8 * len(places)  # so fine that no band's edge cuts a bin
        powers = 2 * np.abs(np.fft.rfft(window * level, size)) ** 2 / (size * window @ window)
        hertz = np.fft.rfftfreq(size, length_s / len(places))
        for name, (low, high, shortest_s) in BANDS.items():
            if length_s >= shortest_s:
                found[name].append((powers[(hertz >= low) & (hertz < high)].sum(), length_s))
    rows = {name: np.reshape(each, (-1, 2)).T for name, each in found.items()}
    return {n: np.average(p, weights=w) if len(p) else math.nan for n, (p, w) in rows.items()}


def _segments(nn_ms: np.ndarray, time_s: np.ndarray) -> list[np.ndarray]:
    """Of five minutes and overlapping by half or more; shorter only where a gap leaves no more."""
    usable = np.ones(len(nn_ms), bool)
    for start, end in runs(np.isnan(nn_ms)):
        lost_s = time_s[end - 1] - time_s[max(start - 1, 0)]
        usable[start:end] = start > 0 and max(end - start, lost_s) <= LONGEST_HOLE
    segments = []
    for start, end in runs(usable, BOX_BEATS // 2):
        times, own = time_s[start:end], nn_ms[start:end]
        spare_s = max(times[-1] - times[0] - SEGMENT_S, 0)
        for at in times[0] + np.linspace(0, spare_s, math.ceil(2 * spare_s / SEGMENT_S) + 1):
            segments.append(own[slice(*np.searchsorted(times, [at, at + SEGMENT_S]))])
    return [each for each in segments if np.isfinite(each).mean() >= KNOWN]


def _sdann_ms(nn_ms: np.ndarray, time_s: np.ndarray) -> float:
    """Over the five-minute segments that NN intervals fill by more than half."""
    known = ~np.isnan(nn_ms)
    segment = ((time_s[known] - time_s[:1]) // SEGMENT_S).astype(np.int64)
    totals_ms, counts = np.bincount(segment, nn_ms[known]), np.bincount(segment)
    full = totals_ms > 1000 * SEGMENT_S / 2
    return _deviation(totals_ms[full] / counts[full]) if full.sum() >= FEWEST_SEGMENTS else math.nan


def _triangular_index(known: np.ndarray) -> float:
    if known.sum() < 1000 * TRIANGLE_S:
        return math.nan
    return len(known) / np.bincount((known.round(6) // BIN_MS).astype(np.int64)).max()


def _sample_entropy(nn_ms: np.ndarray, tolerance_ms: float) -> float:
    """With m = 2 (Richman and Moorman 2000). Counted in blocks, so that its time is linear."""
    triples, alike = _whole_windows(nn_ms, 3), np.zeros(2)
    if len(triples) < ENTROPY_BEATS[0] or tolerance_ms < 1e-6:
        return math.nan
    for block in np.array_split(triples, math.ceil(len(triples) / ENTROPY_BEATS[1])):
        alike += _alike_pairs(block, tolerance_ms)
    return math.log(alike[0] / alike[1]) if alike[1] else math.nan


def _alike_pairs(triples: np.ndarray, tolerance_ms: float) -> np.ndarray:
    """How many are alike in their first two intervals, and in all three.

    Sorted by the first, each is compared with the few that follow it, and not with all.
    """
    first, second, third = np.ascontiguousarray(triples[triples[:, 0].argsort()].T)
    ends, counts = np.searchsorted(first, first + tolerance_ms, "right"), np.zeros(2)
    for start in range(0, len(first), ROWS):
        rows = np.arange(start, min(start + ROWS, len(first)))[:, None]
        others = np.arange(start, ends[rows[-1, 0]])
        near = (others > rows) & (others < ends[rows])
        for index, values in enumerate((second, third)):
            near &= np.abs(values[others] - values[rows]) <= tolerance_ms
            counts[index] += np.count_nonzero(near)
    return counts


def _dfa_alpha1(known: np.ndarray) -> float:
    """Detrended fluctuation analysis (Peng et al. 1995), in boxes that overlap by half."""
    if len(known) < BOX_BEATS or np.ptp(known) < 1e-6:
        return math.nan
    walk, fluctuations = np.cumsum(known - known.mean()), []
    for size in BOXES.tolist():
        boxes = sliding_window_view(walk, size)[:: size // 2]
        lines = np.linalg.qr(np.vander(np.arange(size), 2)).Q
        fluctuations.append(np.sqrt(np.mean((boxes - boxes @ lines @ lines.T) ** 2)))
    return np.polyfit(np.log(BOXES), np.log(fluctuations), 1)[0]


def _whole_windows(values: np.ndarray, size: int) -> np.ndarray:
    """Each `size` values in a row of which none is missing."""
    windows = sliding_window_view(np.append(values, [np.nan] * size), size)
    return windows[~np.isnan(windows).any(axis=1)]


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else math.nan


def _deviation(values: np.ndarray) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else math.nan
