"""Reading the noisy sets that `add_noise` writes. Marks come from the clean records."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import wfdb

from beatforge.pipeline.config.sets import NoisySet
from beatforge.pipeline.data.noise import stressed_part
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.data.waves import AnnotatedLead, load_leads


def noisy_path(data: Path, noisy: NoisySet, level: tuple[str, float], database: str) -> Path:
    kind, snr_db = level
    return noisy.folder(data) / f"{kind}_{snr_db:g}dB" / database


def noisy_records(
    data: Path, noisy: NoisySet, clean: list[Record], level: tuple[str, float] | None = None
) -> Iterator[Record]:
    """The twin of each of `clean`, at one kind and level of noise; by default the first."""
    start_s, end_s = (60 * minute for minute in noisy.noise.minutes)
    for record in clean:
        part = stressed_part(record, start_s, end_s) if noisy.mixing == "stress" else record
        (signal,) = _signals(data, noisy, level, record.database, record.name)
        yield part.with_signal(signal)


def clean_leads(data: Path, noisy: NoisySet) -> list[AnnotatedLead]:
    records = (load_leads(data, db, name) for db, names in noisy.records.items() for name in names)
    return [lead for leads in records for lead in leads if noisy.lead in (None, lead.lead)]


def noisy_leads(
    data: Path, noisy: NoisySet, clean: list[AnnotatedLead], level: tuple[str, float] | None = None
) -> list[AnnotatedLead]:
    return [
        replace(lead, signal=signal)
        for record, leads in groupby(clean, lambda lead: (lead.database, lead.name))
        for lead, signal in zip(leads, _signals(data, noisy, level, *record), strict=True)
    ]


def _signals(
    data: Path, noisy: NoisySet, level: tuple[str, float] | None, database: str, name: str
) -> np.ndarray:
    path = noisy_path(data, noisy, level or noisy.levels[0], database) / name
    return np.ascontiguousarray(wfdb.rdrecord(str(path)).p_signal.T, np.float32)
