"""Time the whole analysis beside the peers, and measure the command on a day and on a batch."""

from harness import DATA, PARAMS, best_seconds, save  # isort: skip

import os
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import neurokit2
import numpy as np
import openecg

import beatforge

FS, DAY = 360, 24 * 3600 * 360
COMMAND = str(Path(sys.executable).with_name("beatforge"))
ALL_CORES = {key: value for key, value in os.environ.items() if key != "OMP_NUM_THREADS"}
# Started from a small process, because a child begins with the peak memory of its parent.
MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def measure_command(day: np.ndarray, *options: str, days: int = 1) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        record = Path(folder, "day")
        counts = np.rint(200 * day).astype("<i2").repeat(3)
        counts[DAY : DAY + 30 * FS] = -(2**15)  # ten seconds are missing, as in any long recording
        np.tile(counts, days).tofile(record.with_suffix(".dat"))
        leads = "".join(f"day.dat 16 200/mV 16 0 0 0 0 {name}\n" for name in ("MLII", "V1", "V5"))
        record.with_suffix(".hea").write_text(f"day 3 {FS} {days * len(day)}\n{leads}")
        command = [sys.executable, "-c", MEASURE, COMMAND, "analyze", record, "--out", folder]
        began = time.perf_counter()
        peak_kib = int(subprocess.check_output([*command, *options], env=ALL_CORES).split()[-1])
        return {
            "seconds": round(time.perf_counter() - began, 1),
            "peak_mb": round(peak_kib * 1024 / 1e6),
            "report_mb": round(record.with_suffix(".html").stat().st_size / 1e6, 2),
        }


def run_batch(jobs: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [COMMAND, "analyze", str(DATA / "mitdb"), "--jobs", str(jobs), "--out", folder]
        subprocess.run(command, env=ALL_CORES, check=True, capture_output=True)


def main() -> None:
    warnings.simplefilter("ignore")
    names = sorted(PARAMS.data.records("mitdb", "all"))
    signals = [beatforge.read(DATA / "mitdb" / name).signal[: DAY // 48] for name in names]
    half_hour, day = signals[0], np.resize(np.concatenate(signals), DAY)
    tenth, run = day[: DAY // 10], subprocess.check_output
    figures = {
        "record": names[0],
        "half_hour_seconds": best_seconds(
            {
                "beatforge": lambda: beatforge.analyze(half_hour, FS),
                "neurokit2": lambda: neurokit2.ecg_process(half_hour, FS),
                "openecg": lambda: openecg.report(half_hour, FS),
            },
            rounds=3,
        ),
        "length_seconds": best_seconds(  # ten times the same beats, since time goes by the beat
            {
                "tenth": partial(beatforge.analyze, tenth, FS),
                "day": partial(beatforge.analyze, np.tile(tenth, 10), FS),
            },
            rounds=3,
        ),
        "command": measure_command(day),
        "three_leads": measure_command(day, "--lead", "all"),
        "week": measure_command(day, days=7),
        "batch_seconds": best_seconds(
            {"one": partial(run_batch, 1), "two": partial(run_batch, 2)}, rounds=2
        ),
        "start_seconds": best_seconds(
            {
                "import": partial(run, [sys.executable, "-c", "import beatforge"]),
                "help": partial(run, [COMMAND, "--help"]),
                "pandas": partial(run, [sys.executable, "-c", "import pandas"]),
            }
        ),
    }
    print(figures)
    save("analysis_speed", ["beatforge", "onnxruntime", "neurokit2", "openecg"], figures)


if __name__ == "__main__":
    main()
