"""What the benchmarks share: one thread, the fetched data, and a record of the machine."""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[variable] = "1"  # before NumPy loads

import timeit  # noqa: E402
from collections.abc import Callable  # noqa: E402
from importlib.metadata import version  # noqa: E402
from pathlib import Path  # noqa: E402
from typing import Any  # noqa: E402

from beatforge.analysis.release import load_release  # noqa: E402
from beatforge.io.atomic import write_json  # noqa: E402
from beatforge.pipeline.launch.loading import load_params  # noqa: E402
from beatforge.pipeline.results.machine import processor  # noqa: E402

ROOT = Path(__file__).parents[1]
DATA = ROOT / "data"
PARAMS = load_params(ROOT / "params.yaml")


def best_seconds(tasks: dict[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """The tasks take turns, so that a busy spell slows them all."""
    times = [{n: timeit.timeit(task, number=1) for n, task in tasks.items()} for _ in range(rounds)]
    return {name: round(min(each[name] for each in times), 3) for name in tasks}


def save(name: str, packages: list[str], figures: dict[str, Any]) -> None:
    versions = {package: version(package) for package in packages}
    detector = load_release().manifest["models"][PARAMS.release.detector]["builds"]["int8"]
    content = {
        "machine": processor(),
        "versions": versions,
        "detector": detector["sha256"],
    } | figures
    write_json(ROOT / "benchmarks" / "results" / f"{name}.json", content)
