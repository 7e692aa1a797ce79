"""One lead of a recording, and how it is chosen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beatforge.errors import InputError

Lead = str | int | None  # a name, an index, or the default

ECG = re.compile(
    r"e[ck]g|экг|心电|心電|"
    r"^(lead|ableitung)?[ _-]?((ml)?i{1,3}|av[rlf]|(m?v|mcl|c[cms])\d)(?![a-z\d])",
    re.IGNORECASE,
)
BRAIN = re.compile(r"eeg|^(fp[12z]|[fcpo]z|f[3478]|o[12]|t[3-8])\b", re.IGNORECASE)
OTHER = re.compile(
    r"eog|emg|resp|ppg|pleth|s[ap]o2|co2|temp|accel|gyro|press|flow|snore|thora|abdo|pulse|"
    r"heart.?rate|annot|event|marker|trigger|status|quality|battery|peak|"
    r"(?<![a-z])(a?bp|art|pap|cvp|icp|eda|gsr|acc|hr|rr|bpm|label|lo[+-])(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Recording:
    signal: np.ndarray
    fs: float
    lead: str
    unit: str


def without_unit(name: str) -> str:
    return re.sub(r"(?<=\S) ?[(\[][mnuµμ]?v[)\]]$", "", name, flags=re.IGNORECASE)


def candidates(names: Sequence[str], lead: Lead) -> list[int]:
    """The channel that `lead` asks for, or else those that may hold an ECG, the likeliest first."""
    if not names:
        raise InputError("it holds no signal")
    choices = ", ".join(names)
    folded = [without_unit(name).casefold() for name in names]
    if isinstance(lead, str) and without_unit(lead).casefold() in folded:
        return [folded.index(without_unit(lead).casefold())]
    if str(lead).isdecimal() and int(str(lead)) < len(names):
        return [int(str(lead))]
    if lead is not None:
        raise InputError(f"it has no lead {lead!r}; choose from {choices}")

    named = [index for index, name in enumerate(names) if ECG.search(name)]
    named.sort(key=lambda index: (folded[index] != "mlii", bool(OTHER.search(names[index]))))
    unknown = [index for index, name in enumerate(names) if not OTHER.search(name)]
    if not named and (not unknown or any(map(BRAIN.search, names))):
        raise InputError(f"no channel is named as an ECG; if one is, give --lead from {choices}")
    return named[:1] or unknown
