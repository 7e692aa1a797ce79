"""One run at a time in a folder.

The system frees this lock when `beatforge run` is killed, which Snakemake's own would outlive. So
that nothing lives on to meet the next run, Snakemake and its jobs then end too.
"""

import os
import socket
import threading
import time
from contextlib import AbstractContextManager, suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from beatforge.errors import InputError
from beatforge.pipeline.launch.rule_job import WORK

LAUNCHER = "BEATFORGE_LAUNCHER"
POLL_S = 0.1


def lock_folder() -> AbstractContextManager[object]:
    try:
        return FileLock(WORK / "lock", blocking=False).acquire()
    except Timeout:
        raise InputError(f"another run is at work in {Path.cwd()}; wait, or use --dir") from None


def launcher_environment() -> dict[str, str]:
    return os.environ | {LAUNCHER: f"{socket.gethostname()}:{os.getpid()}"}


def has_launcher() -> bool:
    return LAUNCHER in os.environ


def end_with_launcher() -> None:
    """Kill this process when its launcher dies. A job on another machine cannot watch for that."""
    host, _, pid = os.environ.get(LAUNCHER, "").rpartition(":")
    if host == socket.gethostname():
        threading.Thread(target=_watch, args=(int(pid),), daemon=True).start()


def _watch(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        launcher = psutil.Process(pid)
        while launcher.is_running() and launcher.status() != psutil.STATUS_ZOMBIE:
            time.sleep(POLL_S)
    psutil.Process().kill()
