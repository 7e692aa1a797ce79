"""The test scores of the Python stream, and how the C library agrees with it."""

import logging
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.release import Release
from beatforge.analysis.stream.tracker import Beat, Tracker, live_models
from beatforge.analysis.stream.trailing_qvat import TrailingQvat
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.export.firmware import running
from beatforge.pipeline.progress import track
from beatforge.scoring.classification import AAMI, set_against, summarise
from beatforge.scoring.detection import count, pool

CHUNK_S = 0.05  # small, so that the measured wait is nearly all the stream's own

log = logging.getLogger(__name__)


def score_streams(
    release: Release,
    records: list[Record],
    library: Path,
    qvat_k: float,
    emulated_s: float,
) -> dict[str, Any]:
    def streamed(models: Any, name: str) -> tuple[list[list[Beat]], float]:
        each = [stream(r, models) for r in track(records, f"streaming {name}, record")]
        return [beats for beats, _ in each], max(wait_s for _, wait_s in each)

    models = live_models(release)
    python, wait_s = streamed(models, "int8")
    scores = {
        "python": _scores(python, records) | {"longest_wait_s": round(wait_s, 3)},
        "python_float": _scores(streamed(live_models(release, "float"), "float")[0], records),
    }
    excerpts = [record.excerpt(0, emulated_s) for record in records]
    with tempfile.TemporaryDirectory() as folder:
        if _has(running.HOST_TOOLS, "host", scores):
            program = running.compile_for_host(library, Path(folder))
            for name, qvat in (("host", False), ("host_qvat", True)):
                found = [running.run_on_host(program, r.signal, r.fs, qvat) for r in records]
                scores[name] = _scores(found, records)
                scores[name] |= {} if qvat else _agreement(found, python)
        if _has(running.BOARD_TOOLS, "cortex_m4", scores):
            image = running.compile_for_board(library, Path(folder))
            for name, detector in (
                ("cortex_m4", models["detector"]),
                ("cortex_m4_qvat", TrailingQvat(qvat_k)),
            ):
                wanted = [stream(each, models | {"detector": detector})[0] for each in excerpts]
                scores[name] = _on_board(image, excerpts, wanted, name.endswith("qvat"))
    return scores


def stream(record: Record, models: dict[str, Any]) -> tuple[list[Beat], float]:
    """The beats, and the longest time in seconds from one to the sample that brought it."""
    tracker, beats, longest = Tracker(record.fs, models), [], 0
    size = max(round(CHUNK_S * record.fs), 1)
    for start in range(0, len(record.signal), size):
        if new := tracker.push(record.signal[start : start + size]):
            beats += new
            longest = max(longest, tracker.length - new[0].sample)
    return beats + tracker.flush(), longest / record.fs


def _has(tools: tuple[str, ...], name: str, scores: dict[str, Any]) -> bool:
    if absent := running.lacking(tools):
        scores[name] = {"skipped": f"{' and '.join(absent)} not installed"}
        log.warning("the %s check of the C library is skipped: %s", name, scores[name]["skipped"])
    return not absent


def _scores(found: list[list[Beat]], records: list[Record]) -> dict[str, Any]:
    tallies, tables = [], []
    for beats, record in zip(found, records, strict=True):
        samples = np.array([beat.sample for beat in beats], np.int64)
        labels = np.array([beat.label for beat in beats], str)
        tallies.append(count(record, samples))
        tables.append(set_against(AAMI, record, samples, labels, np.ones(len(beats))))
    by_class = summarise(pd.concat(tables), AAMI)
    classes = {f"{name}_f1": by_class[name]["f1"] for name in "SV" if name in by_class}
    return {"detection_f1": pool(tallies).scores["f1"], **classes}


def _agreement(found: list[list[Beat]], wanted: list[list[Beat]]) -> dict[str, Any]:
    """Two beats are the same if they have the very same sample and label."""
    pairs = [(set(one), set(other)) for one, other in zip(found, wanted, strict=True)]
    same, beats = sum(len(a & b) for a, b in pairs), sum(max(len(a), len(b)) for a, b in pairs)
    return {"beats": beats, "same_as_python_percent": round(100 * same / max(beats, 1), 3)}


def _on_board(
    image: Path, excerpts: list[Record], wanted: list[list[Beat]], qvat: bool
) -> dict[str, Any]:
    runs = [running.run_on_board(image, each.signal, each.fs, qvat) for each in excerpts]
    rates = [run.instructions * r.fs / len(r.signal) for run, r in zip(runs, excerpts, strict=True)]
    return _agreement([run.beats for run in runs], wanted) | {
        "flash_bytes": runs[0].flash_bytes,
        "ram_bytes": max(run.ram_bytes for run in runs),
        "mean_instructions_per_s": int(round(np.mean(rates), -4)),
        "most_instructions_per_s": int(round(max(rates), -4)),
    }
