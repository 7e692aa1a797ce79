"""The hospital databases: twelve leads with their diagnoses, and the alarms of intensive care."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from beatforge.dsp.filters import bridge_gaps
from beatforge.pipeline.config.catalogue import DATABASES
from beatforge.pipeline.data.receipts import read_receipt
from beatforge.rhythms import AF, ASYSTOLE, EXTREME_BRADYCARDIA, EXTREME_TACHYCARDIA, VF, VT

INVALID = -(2**15)
ALARM_S = 300  # into each record; its event began in the 10 s before
PULSES, BREATHING = ("PLETH", "ABP"), "RESP"
RHYTHM_OF_ALARM = {
    "Asystole": ASYSTOLE,
    "Bradycardia": EXTREME_BRADYCARDIA,
    "Tachycardia": EXTREME_TACHYCARDIA,
    "Ventricular_Tachycardia": VT,
    "Ventricular_Flutter_Fib": VF,
}

# SNOMED CT codes.
FIBRILLATION, FLUTTER = "164889003", "164890007"
SINUS_RHYTHM, SINUS_BRADYCARDIA, SINUS_TACHYCARDIA = "426783006", "426177001", "427084000"
SINUS_ARRHYTHMIA = "427393009"
SINUS = {SINUS_RHYTHM, SINUS_BRADYCARDIA, SINUS_TACHYCARDIA, SINUS_ARRHYTHMIA}
ECTOPY = {  # early and escape beats, alone or in a pattern; fusion; a wandering pacemaker
    *("284470004", "251173003", "251164006", "426995002", "17338001", "11157007", "75532003"),
    *("251180001", "13640000", "195101003"),
}
BLOCKS = {  # atrioventricular, of a bundle branch or within the ventricles; pre-excitation
    *("270492004", "195042002", "54016002", "28189009", "27885002", "233917008", "164947007"),
    *("164909002", "59118001", "698252002", "195060002", "74390002"),
}


class Member(NamedTuple):
    name: str
    fs: float
    signals: np.ndarray  # channels by samples, with NaN for an invalid one
    leads: tuple[str, ...]
    comments: str


class Alarm(NamedTuple):
    kind: str  # of the event that it claims
    is_true: bool
    pulses: np.ndarray  # the channels of pulse and pressure, which only model labels may use


class Diagnosis(NamedTuple):
    """What the codes of a recording settle. The type and the rhythm are empty if unknown."""

    verdict: str
    beat_type: str  # of all its beats
    rhythm: str


def read_members(folder: Path, groups: tuple[str, ...]) -> Iterator[Member]:
    """The recordings of these groups, without any whose header is malformed.

    wfdb would take ten times as long over a thousand short records.
    """
    from scipy.io import loadmat  # slow to import

    files = DATABASES[folder.name].members_of(groups, read_receipt(folder))
    for header in (folder / each for each in files if each.endswith(".hea")):
        text, counts = header.read_text(), loadmat(header.with_suffix(".mat"))["val"]
        channels = re.findall(r"^\S+\.mat \S+ ([^/(]+)\S* .* (\S+)$", text, re.MULTILINE)
        if len(channels) == len(counts):
            gains, leads = zip(*channels, strict=True)
            signals = counts / np.array(gains, np.float32)[:, None]
            signals[counts == INVALID] = np.nan
            yield Member(
                header.stem, float(text.split()[2]), signals, leads, text.partition("#")[2]
            )


def read_alarms(folder: Path, groups: tuple[str, ...]) -> Iterator[tuple[Member, Alarm]]:
    """The ECG leads of each record up to its alarm."""
    table = (folder / DATABASES[folder.name].tables[0]).read_text().splitlines()
    alarms = {
        name: (RHYTHM_OF_ALARM[kind].kind, true == "1") for name, kind, true in csv.reader(table)
    }
    for each in read_members(folder, groups):
        signals, names = each.signals[:, : round(ALARM_S * each.fs)], np.array(each.leads)
        is_ecg = ~np.isin(names, (*PULSES, BREATHING))
        pulses = np.array([bridge_gaps(pulse) for pulse in signals[np.isin(names, PULSES)]])
        ecg = each._replace(signals=signals[is_ecg], leads=tuple(names[is_ecg].tolist()))
        yield ecg, Alarm(*alarms[each.name], pulses)


def diagnosis_of(comments: str) -> Diagnosis:
    """A verdict is of rhythm and conduction, so ST, T and voltage leave a sinus rhythm normal.

    So does sinus bradycardia, whose code does not say how slow it is.
    """
    codes = set(re.findall(r"\d{6,}", comments.partition("Dx:")[2].partition("\n")[0]))
    beat_type = "N" if codes & {*SINUS, FIBRILLATION} and not codes & ECTOPY else ""
    if FIBRILLATION in codes:
        return Diagnosis("af", beat_type, AF.name)
    if not codes & SINUS:
        return Diagnosis("other", beat_type, "AFL" if FLUTTER in codes else "SVTA")
    is_odd = codes & {*ECTOPY, *BLOCKS, SINUS_TACHYCARDIA}
    return Diagnosis("other" if is_odd else "normal", beat_type, "N")
