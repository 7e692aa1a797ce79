"""Run a command, and add its time to a table: `stopwatch.py TABLE COMMAND...`.

The row is renewed while the command runs, so a run that is killed has its time counted too.
"""

import csv
import io
import os
import subprocess
import sys
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.results.machine import processor

HEADER = "began,stamps_at_start,cores,processor,minutes,outcome\n"
EVERY_S = 10


def main(table: Path, command: list[str]) -> int:
    earlier = table.read_text() if table.exists() else HEADER
    stamps = len(list(Path("results").rglob("*.stamp")))  # none in a rebuild from nothing
    fixed = [f"{datetime.now(UTC):%Y-%m-%d %H:%M}", stamps, os.cpu_count(), processor()]
    began = time.monotonic()
    with subprocess.Popen(command) as run:
        while run.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                run.wait(EVERY_S)
            outcome = {None: "interrupted", 0: "finished"}.get(run.returncode, "failed")
            minutes = round((time.monotonic() - began) / 60, 1)
            csv.writer(row := io.StringIO(), lineterminator="\n").writerow(
                [*fixed, minutes, outcome]
            )
            write_atomically(table, earlier + row.getvalue())
    return run.returncode


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
