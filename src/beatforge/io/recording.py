"""`beatforge.read`."""

import importlib
import os
from pathlib import Path

from beatforge.errors import InputError
from beatforge.io.intervals import IntervalsError
from beatforge.io.kinds import kind_of
from beatforge.io.leads import Lead, Recording
from beatforge.limits import check_rate

EXTRA_MODULES = ("bioread", "ecgdatakit", "h5py", "pyarrow", "pydicom", "pymatreader")


def read(path: str | os.PathLike, lead: Lead = None, fs: float | None = None) -> Recording:
    """Read one lead of a recording, or all its ECG leads. docs/files.md lists the formats.

    Parameters
    ----------
    path
        The file. A WFDB record is named with or without `.hea`, `.dat` or `.mat`.
    lead
        A lead's name in any letter case, its index among the signals from 0, or `"all"`. By
        default MLII, else the first ECG that is not dead.
    fs
        The sampling rate in Hz, for a file that gives none or to use in place of the file's.

    Returns
    -------
    Recording
        `signal` (NaN in gaps), `fs` in Hz, the name of the `lead`, its `unit`, which is empty if
        the file gives none, and `start`, a datetime or None. For `"all"`, `signal` is (samples,
        leads), and `leads` names its columns.

    Raises
    ------
    InputError
        If the file is missing, damaged, ambiguous or too large, or has no such lead.
    """
    try:
        if fs is not None:
            check_rate(fs)
        return read_by_kind(Path(path), lead, fs)
    except IntervalsError as error:
        error.args = (f"{path}: {error}",)
        raise
    except InputError as error:
        cause = str(error)
    except MemoryError:
        cause = "it does not fit in memory; split the recording"
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in EXTRA_MODULES:
            raise
        cause = f"this kind of file needs {error.name}: pip install 'beatforge[formats]'"
    except Exception as error:  # the libraries raise whatever a damaged file happens to cause
        # Their messages may quote the file, and so a patient's details.
        cause = f"it is truncated or damaged ({type(error).__name__})"
        if isinstance(error, OSError) and error.filename:
            cause = f"cannot read {error.filename}: {error.strerror}"
    raise InputError(f"{path}: {cause}")


def read_by_kind(path: Path, lead: Lead, fs: float | None) -> Recording:
    # Imported on demand, since the libraries behind these are slow to load, or absent.
    return importlib.import_module(f"beatforge.io.formats.{kind_of(path)}").read(path, lead, fs)
