"""Analysing many files, so that the failure of one leaves the rest alone."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from beatforge.errors import InputError
from beatforge.io.outputs import Outputs

Analyse = Callable[..., dict[str, Any]]  # from a file and its outputs to the summary


@dataclass(frozen=True)
class Outcome:
    file: Path
    outputs: Outputs
    summary: dict[str, Any] = field(default_factory=dict)
    error: str = ""

    @property
    def row(self) -> dict[str, Any]:
        """For summary.csv."""
        row = {"file": str(self.file), "error": self.error, **self.summary}
        if self.summary:
            row |= {
                "warnings": "; ".join(self.summary["warnings"]),
                "output": self.outputs.stem.name,
            }
        return row


def attempt(analyse: Analyse, file: Path, outputs: Outputs) -> Outcome:
    try:
        return Outcome(file, outputs, analyse(file, outputs))
    except (InputError, OSError) as error:
        cause = str(error)
    except MemoryError:
        cause = f"{file}: it does not fit in memory; analyse a part, with --start and --end"
    except Exception as error:  # its message might quote the file
        cause = f"{file}: beatforge failed on it ({type(error).__name__}); please report that"
    return Outcome(file, outputs, error=cause)


def attempt_in_parallel(
    analyse: Analyse, files: dict[Path, Outputs], jobs: int
) -> Iterator[Outcome]:
    """As they finish. Each process is a pool of its own, so that its death costs one file."""
    waiting, running = deque(files.items()), dict[Future, tuple[ProcessPoolExecutor, Path]]()
    with ExitStack() as pools:

        def submit(pool: ProcessPoolExecutor | None) -> None:
            if waiting:
                pool, (file, outputs) = pool or pools.enter_context(_new_pool()), waiting.popleft()
                running[pool.submit(attempt, analyse, file, outputs)] = pool, file

        for _ in range(min(jobs, len(files))):
            submit(None)
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                pool, file = running.pop(future)
                died = isinstance(future.exception(), BrokenProcessPool)
                submit(None if died else pool)
                cause = f"{file}: its process was killed, perhaps for lack of memory"
                yield Outcome(file, files[file], error=cause) if died else future.result()


def _new_pool() -> ProcessPoolExecutor:
    os.environ["OMP_NUM_THREADS"] = "1"  # read by the new process as it loads NumPy
    context, quiet_interrupt = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_DFL)
    return ProcessPoolExecutor(1, context, signal.signal, quiet_interrupt)
