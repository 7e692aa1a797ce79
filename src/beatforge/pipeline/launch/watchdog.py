"""Ending a run's processes when `beatforge run` itself is killed.

Its lock on the folder dies with it, so anything that lived on could meet the next run.
"""

import os
import socket
import threading
import time
from contextlib import suppress

import psutil

VARIABLE = "BEATFORGE_LAUNCHER"
POLL_S = 0.1


def launcher_environment() -> dict[str, str]:
    return os.environ | {VARIABLE: f"{socket.gethostname()}:{os.getpid()}"}


def has_launcher() -> bool:
    return VARIABLE in os.environ


def end_with_launcher() -> None:
    """Snakemake and each of its jobs call this. A job on another machine cannot watch."""
    host, _, pid = os.environ.get(VARIABLE, "").rpartition(":")
    if host == socket.gethostname():
        threading.Thread(target=_watch, args=(int(pid),), daemon=True).start()


def _watch(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        launcher = psutil.Process(pid)
        while launcher.is_running() and launcher.status() != psutil.STATUS_ZOMBIE:
            time.sleep(POLL_S)
    psutil.Process().kill()
