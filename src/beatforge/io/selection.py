"""Taking from a file the leads that a model reads."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from beatforge.errors import InputError
from beatforge.io.leads import ALL, MILLIVOLTS, Channel, Lead, Recording, choose
from beatforge.io.recording import read


def read_leads(path: Path, fs: float | None = None, lead: Lead = ALL) -> Recording:
    """One `lead`, or every ECG with the usual one first; in mV if the file states a voltage."""
    every = read(path, lead, fs)
    if len(every.leads) > 1:
        channels = [Channel(n.lead, n.signal.view, n.fs) for n in every.apart()]
        usual = choose(channels, None, None).lead
        order = np.argsort([name != usual for name in every.leads], kind="stable")
        leads = tuple(every.leads[index] for index in order)
        every = replace(every, signal=every.signal[:, order], leads=leads)
    factor = MILLIVOLTS.get(every.unit.lower())
    signal = every.signal.reshape(len(every.signal), -1) * (factor or 1)
    names = every.leads or (every.lead,)
    return replace(every, signal=signal, leads=names, unit="mV" if factor else "")


def lead_key(name: str) -> str:
    """The same for each way to write a lead's name, such as `aVR`, `AVR` and `ECG lead aVR`."""
    words = name.casefold().replace("_", " ").replace("-", " ").split()
    return " ".join(n for n in words if n not in ("ecg", "ekg", "lead")) or "ecg"


def columns_of(leads: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """Where the `wanted` leads are. A model of one lead takes the first if its own is absent."""
    keys = list(map(lead_key, leads))
    lacking = [name for name in wanted if lead_key(name) not in keys]
    if lacking and len(wanted) > 1:
        raise InputError(f"it lacks the lead {lacking[0]}; it has {', '.join(leads)}")
    return [keys.index(lead_key(name)) for name in wanted if not lacking] or [0]
