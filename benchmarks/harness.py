"""What the benchmarks share: one thread, the fetched data, and a record of the machine."""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[variable] = "1"  # before NumPy loads

import platform  # noqa: E402
import timeit  # noqa: E402
from collections.abc import Callable  # noqa: E402
from importlib.metadata import version  # noqa: E402
from pathlib import Path  # noqa: E402
from typing import Any  # noqa: E402

from beatforge.io.atomic import write_json  # noqa: E402
from beatforge.pipeline.settings import load_params  # noqa: E402

ROOT = Path(__file__).parents[1]
DATA = ROOT / "data"
PARAMS = load_params(ROOT / "params.yaml")
ROUNDS = 7


def best_seconds(tasks: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The tasks take turns, so that a busy spell slows them all."""
    rounds = [
        {n: timeit.timeit(task, number=1) for n, task in tasks.items()} for _ in range(ROUNDS)
    ]
    return {name: round(min(each[name] for each in rounds), 3) for name in tasks}


def save(name: str, packages: list[str], figures: dict[str, Any]) -> None:
    versions = {package: version(package) for package in packages}
    content = {"machine": _processor(), "versions": versions, **figures}
    write_json(ROOT / "benchmarks" / "results" / f"{name}.json", content)


def _processor() -> str:
    """The model, and the instruction sets that decide how fast int8 runs."""
    info = Path("/proc/cpuinfo")
    if not info.exists():
        return platform.processor()
    lines = info.read_text().splitlines()
    fields = {key.strip(): value for key, _, value in (line.partition(": ") for line in lines)}
    flags = [f for f in ("avx2", "avx512f", "avx512_vnni") if f in fields.get("flags", "").split()]
    return f"{fields.get('model name', platform.machine())} ({', '.join(flags)})"
