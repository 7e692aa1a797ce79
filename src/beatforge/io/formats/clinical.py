"""SCP-ECG, ISHNE, and the XML of HL7 aECG, GE MUSE and Philips."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from ecgdatakit import FileParser

from beatforge.errors import InputError
from beatforge.io.kinds import EXPORT
from beatforge.io.leads import Channel, Lead, Recording, choose

PULSE_S = (0.15, 1.5)  # how long a calibration pulse lasts, with the flat line around it


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    record = parse(path)
    if record.source_format == "ishne_holter":
        _check_ishne(record)
    return choose(
        [_channel(each, record) for each in record.leads], lead, fs, record.recording.date
    )


def parse(path: Path) -> Any:
    if not FileParser.detect_format(path):
        raise InputError(f"it is XML, or a clinical file, of no known ECG format; {EXPORT}")
    with warnings.catch_warnings(record=True):  # they quote the file
        warnings.simplefilter("ignore")
        record = FileParser.parse(path)
    if not record.leads:
        raise InputError("it holds no waveform; export the ECG's samples, and not its report")
    return record


def _check_ishne(record: Any) -> None:
    """Refuse a truncated file, and make each fault code NaN."""
    held, stated = (record.raw_metadata[key] for key in ("samples_per_lead", "ecg_size"))
    if held < stated != held * len(record.leads):  # some writers count all leads together
        raise InputError(f"it is truncated: it holds {held:,} of its {stated:,} samples")
    for each, faults in zip(record.leads, record.raw_metadata["lead_fault_samples"], strict=True):
        if faults:  # the code is the lowest value that a sample can have
            each.samples[each.samples == each.samples.min()] = np.nan


def _channel(lead: Any, record: Any) -> Channel:
    rate, duration = lead.sampling_rate, record.recording.duration
    if record.source_format == "hl7_aecg" and duration:  # the library rounds its rate
        exact = len(lead.samples) / duration.total_seconds()
        rate = round(exact, 3) if abs(exact - rate) <= 0.5 else rate
    return Channel(lead.label, lambda: without_pulse(lead.samples, rate), rate, lead.units)


def without_pulse(signal: np.ndarray, fs: float) -> np.ndarray:
    """Set a calibration pulse at either end to NaN in place, or it would pass for a beat."""
    for end in (signal, signal[::-1]):
        piece = end[: round(PULSE_S[1] * fs)]
        held = np.append(piece[1:] == piece[:-1], False)
        living = np.flatnonzero(~(held[:-2] | held[1:-1] | held[2:]))  # an edge takes two samples
        count = living[0] + 1 if len(living) else 0
        if (
            count >= PULSE_S[0] * fs
            and np.ptp(piece[:count]) > np.ptp(signal[np.isfinite(signal)]) / 10
        ):
            end[:count] = np.nan
    return signal
