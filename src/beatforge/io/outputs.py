"""The files that `beatforge analyze` writes."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
import wfdb

from beatforge.io.atomic import write_atomically, write_json

FORMAT = 1  # of the three files together; the summary states it
EMPTY_ANNOTATIONS = b"\0\0"  # the end mark alone, which wfdb reads but will not write


def write_outputs(stem: Path, beats: pd.DataFrame, summary: dict[str, Any]) -> None:
    """Write `<stem>.beats.csv`, `<stem>.summary.json` and the WFDB annotations `<stem>.beat`."""
    write_atomically(Path(f"{stem}.beats.csv"), beats.round(4).to_csv(index=False))
    write_atomically(Path(f"{stem}.beat"), _annotations(beats, summary["fs"]))
    write_json(Path(f"{stem}.summary.json"), {"format": FORMAT, **summary})


def _annotations(beats: pd.DataFrame, fs: float) -> bytes:
    if beats.empty:
        return EMPTY_ANNOTATIONS
    symbols = beats["label"].fillna("N").tolist()  # WFDB's own detectors write N for any beat
    with tempfile.TemporaryDirectory() as folder:  # wfdb refuses many names that files have
        wfdb.wrann("record", "beat", beats["sample"].to_numpy(), symbols, fs=fs, write_dir=folder)
        return Path(folder, "record.beat").read_bytes()
