"""Which rows of a table are samples, be they missing ones, and which only lay it out."""

import numpy as np

LONGEST_FOOTER = 20  # rows


def sample_rows(
    columns: list[np.ndarray], tell_time: list[bool], empty: np.ndarray | None
) -> np.ndarray | slice:
    """An index. `empty` marks the rows of a text that hold nothing at all; arrays have no such."""
    if empty is None:
        return slice(None)
    times = [each for each, telling in zip(columns, tell_time, strict=True) if telling]
    signals = [each for each, telling in zip(columns, tell_time, strict=True) if not telling]
    end = _end(times, signals)
    if not empty[:end].any():
        return slice(end)
    filled = np.flatnonzero(~empty[:end])
    lost = np.diff(filled) - 1  # empty rows after each filled one
    if times:
        steps = np.diff(times[0][filled])
        usual = np.nanmean(steps[lost == 0]) if (lost == 0).any() else np.nanmedian(steps)
        lost *= steps > (1 + lost / 2) * usual
    elif _is_regular(np.flatnonzero(lost)):
        lost = (lost - lost[lost > 0].min()).clip(0)
    lost = np.append(lost, 0)
    return np.repeat(filled - np.cumsum(lost + 1) + lost + 1, lost + 1) + np.arange(sum(lost + 1))


def _is_regular(places: np.ndarray) -> bool:
    """An empty line after every row, or after every so many, is layout."""
    return len(places) > 2 and np.mean(np.diff(places) == np.median(np.diff(places))) > 0.9


def _end(times: list[np.ndarray], signals: list[np.ndarray]) -> int:
    """Lines after the last sample are not missing samples, and a row of totals is no sample."""
    known = np.any([np.isfinite(each) for each in signals], axis=0)
    end = len(known) - int(known[::-1].argmax())
    for each in times[:1]:
        stamped = np.flatnonzero(np.isfinite(each[:end]))
        end = stamped[-1] + 1 if len(stamped) and end - stamped[-1] <= LONGEST_FOOTER else end
    if any(_ends_in_its_sum(each[:end]) for each in signals):
        return _end([each[: end - 1] for each in times], [each[: end - 1] for each in signals])
    return int(end)


def _ends_in_its_sum(values: np.ndarray) -> bool:
    body = values[:-1][np.isfinite(values[:-1])]
    if not len(body) or body.min() <= values[-1] <= body.max():
        return False
    return bool(np.isclose(values[-1], body.sum(), rtol=1e-3))
