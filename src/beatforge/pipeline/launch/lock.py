"""One run at a time in a folder."""

from contextlib import AbstractContextManager
from pathlib import Path

from filelock import FileLock, Timeout

from beatforge.errors import InputError
from beatforge.pipeline.launch.task import WORK


def lock_folder() -> AbstractContextManager[object]:
    """The system frees this lock when a run is killed, which Snakemake's own would outlive."""
    try:
        return FileLock(WORK / "lock", blocking=False).acquire()
    except Timeout:
        raise InputError(f"another run is at work in {Path.cwd()}; wait, or use --dir") from None
