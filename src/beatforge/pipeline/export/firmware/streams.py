"""Building the C library, scoring the Python stream, and checking that the two agree."""

import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.release import Release
from beatforge.analysis.stream.tracker import live_models
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.data.records import Record, load_record
from beatforge.pipeline.export.firmware import running
from beatforge.pipeline.export.firmware.costs import predicted_cost
from beatforge.pipeline.export.firmware.expected import events_of, switched, with_symbols
from beatforge.pipeline.export.firmware.running import CORTEX_M0, CORTEX_M4, Event
from beatforge.pipeline.export.firmware.source import LIBRARY, generate_library, qvat_k
from beatforge.pipeline.export.manifest import describe_file, skipped
from beatforge.pipeline.export.steps import UnsupportedError
from beatforge.pipeline.progress import track
from beatforge.scoring import classification
from beatforge.scoring.bootstrap import with_intervals
from beatforge.scoring.classification import AAMI, set_against, summarise
from beatforge.scoring.detection import count, counts_by_record, pool

COUNTS_PER_MV = 1000
BEATS_ALONE = ("NETWORK", "CLASSIFIER", "VF")
BOARDS = {  # the processor, and the switches that are off
    "cortex_m4": (CORTEX_M4, ()),
    "cortex_m4_no_rhythm": (CORTEX_M4, ("AF", "VF")),
    "cortex_m4_qvat": (CORTEX_M4, BEATS_ALONE),
    "cortex_m0": (CORTEX_M0, ()),
    "cortex_m0_qvat": (CORTEX_M0, BEATS_ALONE),
}


def build_library(
    release: Release, lists: Data, emulated_s: float, data: Path, out: Path
) -> dict[str, Any]:
    """Write the library under `out`, and return its entry in a release."""
    try:
        files = {f"{LIBRARY}/{name}": text for name, text in generate_library(release).items()}
    except UnsupportedError as error:
        return skipped("the C library", error)
    for name, content in files.items():
        write_atomically(out / name, content)
    records, ventricular = (
        [load_record(data, database, name) for name in lists.records(database, "test")]
        for database in ("mitdb", "cudb")
    )
    return {
        "files": [describe_file(*each) for each in files.items()],
        "qvat_k": qvat_k(release),
        "predicted": predicted_cost(release)._asdict(),
        "scores": score_streams(release, records, ventricular, out / LIBRARY, emulated_s),
    }


def score_streams(
    release: Release,
    records: list[Record],
    ventricular: list[Record],
    library: Path,
    emulated_s: float,
) -> dict[str, Any]:
    """Score the Python stream and each C build. `ventricular` records only test agreement."""
    models, both = live_models(release), records + ventricular
    python = [events_of(models, _counts(r), r.fs) for r in track(both, "streaming record")]
    scores = {"python": _scores(python, records)}
    excerpts = [record.excerpt(0, emulated_s) for record in records]

    @cache
    def wanted(off: tuple[str, ...]) -> list[list[Event]]:
        left = switched(models, off, qvat_k(release))
        return [events_of(left, _counts(each), each.fs) for each in excerpts]

    with tempfile.TemporaryDirectory() as folder:
        if running.can_run(running.HOST_TOOLS, "host", scores):
            found = _on_host(library, Path(folder), both, ())
            scores["host"] = _scores(found, records) | _agreement(found, python)
            found = _on_host(library, Path(folder), records, BEATS_ALONE)
            scores["host_qvat"] = {"detection_f1": _scores(found, records)["detection_f1"]}
        if running.can_run(running.BOARD_TOOLS, "cortex_m4", scores):
            has_rhythm = bool(models.rhythm or models.ventricular)
            boards = BOARDS if has_rhythm else {n: BOARDS[n] for n in ("cortex_m4", "cortex_m0")}
            for name, (processor, off) in track(boards.items(), "emulated build"):
                flags = *processor, *running.without(off)
                image = running.compile_for_board(library, Path(folder), *flags)
                scores[name] = _on_board(image, excerpts, wanted(off))
    return scores


def check_stream(release: Release, records: list[Record], library: Path) -> dict[str, Any]:
    """Whether C gives the Python stream's events, on the host and on a Cortex-M4."""
    models, scores = with_symbols(live_models(release)), dict[str, Any]()
    python = [events_of(models, _counts(each), each.fs) for each in records]
    with tempfile.TemporaryDirectory() as folder:
        if running.can_run(running.HOST_TOOLS, "host", scores):
            scores["host"] = _agreement(_on_host(library, Path(folder), records, ()), python)
        if running.can_run(running.BOARD_TOOLS, "cortex_m4", scores):
            image = running.compile_for_board(library, Path(folder), *CORTEX_M4)
            scores["cortex_m4"] = _on_board(image, records, python)
    return scores


def _counts(record: Record) -> np.ndarray:
    """The signal in 16-bit counts, as an ADC would give it."""
    return np.rint(COUNTS_PER_MV * record.signal).clip(-(2**15) + 1, 2**15 - 1)


def _scores(found: list[list[Event]], records: list[Record]) -> dict[str, Any]:
    tallies, tables = [], []
    for events, record in zip(found, records, strict=False):
        beats = [each for each in events if each.kind == "beat"]
        samples = np.array([beat.sample for beat in beats], np.int64)
        labels = np.array([beat.label for beat in beats], str)
        tallies.append(count(record, samples))
        tables.append(set_against(AAMI, record, samples, labels, np.ones(len(beats))))
    table, names = pd.concat(tables), [each.name for each in records]
    detection = with_intervals(
        pool(tallies).scores, counts_by_record(zip(names, tallies, strict=True))
    )
    counts = classification.counts_by_record(table, list(AAMI.classes))
    by_name = with_intervals(summarise(table, AAMI), counts) | {"detection": detection}
    return {
        f"{name}_{key}": by_name[name][key]
        for name in ("detection", "S", "V")
        for key in ("f1", "f1_interval")
        if key in by_name.get(name, ())
    }


def _agreement(found: list[list[Event]], wanted: list[list[Event]]) -> dict[str, Any]:
    """Count the events that have the same kind, sample and label on both sides."""
    one, other = (
        {(i, *each[:3]) for i, own in enumerate(side) for each in own} for side in (found, wanted)
    )
    edges = [{each for each in side if each[1] != "beat"} for side in (one, other)]
    return {
        "beats": len(other) - len(edges[1]),
        "same_as_python_percent": round(100 * len(one & other) / max(len(one), len(other), 1), 3),
        "episode_edges": max(map(len, edges)),
        "same_episode_edges": len(edges[0] & edges[1]),
    }


def _on_host(
    library: Path, out: Path, records: list[Record], off: tuple[str, ...]
) -> list[list[Event]]:
    program = running.compile_for_host(library, out, *running.without(off))
    return [running.run_on_host(program, _counts(each), each.fs) for each in records]


def _on_board(image: Path, excerpts: list[Record], wanted: list[list[Event]]) -> dict[str, Any]:
    runs = [running.run_on_board(image, _counts(each), each.fs) for each in excerpts]
    costs = running.board_costs([n.costs for n in runs], [len(n.signal) / n.fs for n in excerpts])
    wait_s = max(run.longest_wait / each.fs for run, each in zip(runs, excerpts, strict=True))
    agreement = _agreement([run.events for run in runs], wanted)
    return agreement | costs | {"longest_wait_s": round(wait_s, 3)}


def checked_library(release: Release, built: dict[str, Any], folder: Path) -> dict[str, bytes]:
    """Generate the C library again, and check that it is the one that was scored."""
    generated = generate_library(release, built.get("qvat_k"))
    files = {f"{LIBRARY}/{name}": content for name, content in generated.items()}
    if [describe_file(*each) for each in files.items()] != built["files"]:
        raise InputError(f"the C library is not the one that {folder} scored; build that again")
    return files
