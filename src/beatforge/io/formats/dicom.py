"""DICOM waveforms. ecgdatakit knows their leads and scales, but reads only one multiplex group."""

import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pydicom

from beatforge.errors import InputError
from beatforge.io.bounds import check_gaps
from beatforge.io.formats.clinical import parse, without_pulse
from beatforge.io.leads import Channel, Lead, Recording, choose
from beatforge.limits import check_channels

PADDED_S = 1  # so long a run of the padding value is padding, even if samples have that value too


class Piece(NamedTuple):
    offset_s: float
    samples: np.ndarray


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    pieces, start = defaultdict[tuple[str, float, str], list[Piece]](list), None
    with warnings.catch_warnings(action="ignore"):  # they quote the file
        for group, padding, record in _groups(pydicom.dcmread(path)):
            rate, start = float(group.SamplingFrequency), start or record.recording.date
            offset_s = float(group.get("MultiplexGroupTimeOffset") or 0) / 1000
            for each, padded in zip(record.leads, padding, strict=True):
                samples = without_pulse(_without_padding(each.samples, padded, rate), rate)
                pieces[each.label, rate, each.units].append(Piece(offset_s, samples))
    channels = [
        Channel(name, partial(_joined, own, rate), rate, unit)
        for (name, rate, unit), own in pieces.items()
    ]
    return choose(channels, lead, fs, start)


def _groups(stored: Any) -> Iterator[tuple[Any, np.ndarray, Any]]:
    """Each group that was recorded: which of its samples have the padding value, and its record."""
    if not (groups := list(stored.get("WaveformSequence", ()))):
        raise InputError("it holds no waveform; export the ECG's samples, and not its report")
    check_channels(len(groups))
    recorded = [each for each in groups if not _is_median(each)] or groups
    with tempfile.TemporaryDirectory() as folder:
        for group in recorded:
            shape = group.NumberOfWaveformSamples, group.NumberOfWaveformChannels
            width, value = group.WaveformBitsAllocated // 8, group.pop("WaveformPaddingValue", None)
            codes = np.frombuffer(group.WaveformData, f"u{width}", np.prod(shape)).reshape(shape)
            code = np.frombuffer(value.value, f"u{width}", 1) if value and value.value else -1
            stored.WaveformSequence = [group]
            stored.save_as(path := Path(folder, "group.dcm"))
            yield group, (codes == code).T, parse(path)


def _is_median(group: Any) -> bool:
    """Whether it holds one typical beat of each lead."""
    duration_s = group.NumberOfWaveformSamples / float(group.SamplingFrequency)
    is_named = "MEDIAN" in str(group.get("MultiplexGroupLabel")).upper()
    return is_named or (group.get("WaveformOriginality") == "DERIVED" and duration_s < 2)


def _without_padding(samples: np.ndarray, padded: np.ndarray, fs: float) -> np.ndarray:
    """A padding value within the signal's range, as 0 is, counts only at the ends or in a run."""
    others = samples[~padded]
    if padded.any() and len(others) and others.min() <= samples[padded][0] <= others.max():
        edges = np.flatnonzero(np.diff(padded, prepend=False, append=False)).reshape(-1, 2)
        for first, end in edges.tolist():
            at_an_end = first == 0 or end == len(samples)
            padded[first:end] = end - first >= PADDED_S * fs / (10 if at_an_end else 1)
    return np.where(padded, np.nan, samples)


def _joined(pieces: list[Piece], fs: float) -> np.ndarray:
    """A lead from its groups. Those that state no offset follow each other."""
    offsets_s, sizes = np.array([(each.offset_s, len(each.samples)) for each in pieces]).T
    firsts = np.rint((offsets_s - offsets_s.min()) * fs)
    if not firsts.any() and len(set(sizes[:-1])) == 1 and sizes[-1] <= sizes[0]:
        firsts = np.cumsum(sizes) - sizes
    check_gaps(np.sort(firsts), fs, int(sizes.max()))
    signal = np.full(int((firsts + sizes).max()), np.nan)
    for first, each in zip(firsts.astype(int), pieces, strict=True):
        signal[first : first + len(each.samples)] = each.samples
    return signal
