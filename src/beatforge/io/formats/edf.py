"""EDF, EDF+ and BDF files."""

from pathlib import Path
from typing import Any

import edfio

from beatforge.errors import InputError
from beatforge.io.leads import Lead, Recording, candidates
from beatforge.limits import check_channels, check_length

HEADER = 256  # bytes for the file, and as many for each channel
UNKNOWN = -1  # the count of data records in a file that is still being written


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    is_bdf = _check_header(path)
    stored: Any = (edfio.read_bdf if is_bdf else edfio.read_edf)(path, header_encoding="latin-1")
    if stored.reserved[3:5] == "+D" and not stored.is_continuous:
        raise InputError("it is a discontinuous (EDF+D) recording; convert it to EDF+C")
    names = [signal.label.strip() or str(index) for index, signal in enumerate(stored.signals)]
    channel = candidates(names, lead)[0]
    signal = stored.signals[channel]
    rate = fs or signal.sampling_frequency
    check_length(stored.num_data_records * signal.samples_per_data_record, rate)
    return Recording(signal.data.copy(), rate, names[channel], signal.physical_dimension)


def _check_header(path: Path) -> bool:
    """Whether it is BDF. edfio only warns when a file is shorter than its header says."""
    with path.open("rb") as file:
        header = file.read(HEADER)
        try:
            records, channels = int(header[236:244]), int(header[252:256])
            check_channels(channels - 1)  # one may hold annotations
            file.seek(HEADER + 216 * channels)
            samples = sum(int(file.read(8)) for _ in range(channels))
        except InputError:
            raise
        except ValueError:
            raise InputError("it is not an EDF or BDF file, or its header is truncated") from None
    is_bdf = header[0] == 0xFF
    held = (path.stat().st_size - HEADER * (channels + 1)) // max(samples * (2 + is_bdf), 1)
    if records != UNKNOWN and held < records:
        raise InputError(f"it is truncated: it holds {held:,} of its {records:,} data records")
    return is_bdf
