"""Time a run that has nothing to do, and a study on one and on two one-thread workers."""

from harness import DATA, PARAMS, ROOT, best_seconds, save  # isort: skip

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from beatforge.io.atomic import write_json

STUDY, TRIALS = "autoencoder_depth", 4


def run(folder: Path, *arguments: str) -> str:
    command = [sys.executable, "-m", "beatforge", "run", "--dir", folder, *arguments]
    return subprocess.check_output(command, stderr=subprocess.STDOUT, text=True)


def trials_per_minute(workers: int) -> float:
    """Of the trial jobs alone, from the start of the command. They differ only in a threshold."""
    params = PARAMS.model_dump(mode="json")
    params["studies"][STUDY]["space"] = {"threshold": [0.4 + i / 20 for i in range(TRIALS)]}
    trials = [f"work/studies/{STUDY}/trial-{index}.done" for index in range(TRIALS)]
    with tempfile.TemporaryDirectory() as name:
        write_json(Path(name, "params.yaml"), params)
        shutil.copytree(DATA, Path(name, "data"))
        run(Path(name), "fetch")  # checks the settings once
        began = time.perf_counter()
        run(Path(name), *trials, "--", "--cores", str(workers))
        return round(60 * TRIALS / (time.perf_counter() - began), 2)


def main() -> None:
    if "Nothing to be done" not in run(ROOT, "--", "--dry-run"):
        sys.exit("finish `beatforge run` first")
    figures = {
        "idle_seconds": best_seconds({"idle": lambda: run(ROOT)}, rounds=3)["idle"],
        "trials_per_minute": {"one": trials_per_minute(1), "two": trials_per_minute(2)},
    }
    print(figures)
    save("workflow_speed", ["beatforge", "snakemake"], figures)


if __name__ == "__main__":
    main()
