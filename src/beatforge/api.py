"""The public interface, which `import beatforge` gives."""

import os
import warnings
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis.blocks import cut_blocks, joined_beats
from beatforge.analysis.detection import find_beats
from beatforge.analysis.prediction import predict_labels
from beatforge.analysis.recording import analyze_intervals, analyze_recording
from beatforge.analysis.release import load_release
from beatforge.analysis.signals import Leads, as_column, as_signal
from beatforge.analysis.stream.interface import Stream
from beatforge.analysis.summary import NO_BEATS_FOUND
from beatforge.errors import InputError
from beatforge.io.recording import read
from beatforge.report.result import Result

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["InputError", "Result", "Stream", "analyze", "analyze_rr", "detect", "predict", "read"]


def detect(signal: ArrayLike, fs: float, release: str | os.PathLike | None = None) -> np.ndarray:
    """Find the heartbeats in one lead of an ECG.

    Parameters
    ----------
    signal
        The samples, in any unit and either polarity. NaN marks a gap.
    fs
        The sampling rate in Hz, whole or not.
    release
        A release folder. By default, the one that ships with the package.

    Returns
    -------
    numpy.ndarray
        Sorted int64 indices into `signal`, each at the largest deflection of a QRS complex.

    Raises
    ------
    InputError
        If the signal is not one lead, is shorter than a second, is beyond the limits of rate and
        length or holds infinite values, or if the release is damaged.
    """
    column, detector = as_column(signal), load_release(release).runner("detector")
    blocks = cut_blocks(len(column), fs)
    found = [each.start + find_beats(detector, as_signal(column[each], fs)) for each in blocks]
    if not len(beats := joined_beats(blocks, found)):
        warnings.warn(NO_BEATS_FOUND, stacklevel=2)
    return beats


def analyze(signal: ArrayLike, fs: float, release: str | os.PathLike | None = None) -> Result:
    """Find, label and delineate the heartbeats in an ECG.

    Parameters
    ----------
    signal
        One lead, as for `detect`, or an array of (samples, leads). Each lead counts as far as it
        is clean at the time.
    fs, release
        As for `detect`.

    Returns
    -------
    Result
        `beats` is a DataFrame with one row a beat: `sample`, `time_s`, `rr_ms` (since the beat
        before), `label` (AAMI: N, S, V, F or Q) and `confidence` (the probability that the label
        is right); the onset, peak and end of its waves as sample indices, missing where a wave is
        absent; `pr_ms`, `qrs_ms`, `qt_ms` and `qtc_ms` (Fridericia); `rhythm` (AFIB in atrial
        fibrillation, else N) and `quality` (from 0 to 1: how far its label and waves can be
        trusted). What the release has no model for is missing. `summary` is a dict of heart rates,
        counts, median intervals, variability, events, unusable stretches, a verdict and warnings.

    Raises
    ------
    InputError
        As for `detect`.
    """
    loaded, leads = load_release(release), Leads.of(signal, fs)
    beats, summary = analyze_recording(loaded, leads).tabulate()
    for warning in summary["warnings"]:
        warnings.warn(warning, stacklevel=2)
    return Result(beats, summary, leads)


def analyze_rr(rr_ms: ArrayLike, release: str | os.PathLike | None = None) -> Result:
    """Find atrial fibrillation and early beats from the intervals between beats alone.

    Parameters
    ----------
    rr_ms
        The intervals in milliseconds. One of over 10 s is taken for a gap in the recording.
    release
        As for `detect`.

    Returns
    -------
    Result
        As for `analyze`, with one beat more than there are intervals, the first at 0 s. `sample`
        counts milliseconds. Labels rest on timing alone, which tells S from V poorly. There are no
        waves, no quality and no verdict.

    Raises
    ------
    InputError
        If there is no interval, if one is not finite or not above 0, or if they look like seconds.
    """
    return Result(*analyze_intervals(load_release(release), rr_ms).tabulate())


def predict(
    signal: ArrayLike, fs: float, release: str | os.PathLike | None = None
) -> "pd.DataFrame":
    """Label a recording, its beats or its episodes, with a release that was trained for that.

    Parameters
    ----------
    signal
        One lead, or (samples, leads) in the order of the release's model card, which also says
        whether it must be in mV. NaN marks a gap.
    fs, release
        As for `detect`. The shipped release gives the AAMI classes of beats.

    Returns
    -------
    pandas.DataFrame
        A table of labels without `file`: one row with the recording's `label`, or a row for each
        beat with its `time_s`, or for each episode with its `start_s` and `end_s`. A column
        `p_<class>` holds the probability of each class.

    Raises
    ------
    InputError
        As for `detect`, and if the leads or the unit are not those that the model takes.
    """
    return predict_labels(load_release(release), Leads.of(signal, fs))
