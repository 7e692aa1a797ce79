"""The test scores of the shipped models in each build and runtime."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.analysis.finding import as_finder
from beatforge.analysis.release import Release
from beatforge.analysis.table import as_marker
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.data.records import Record, load_record, load_records
from beatforge.pipeline.data.waves import load_leads
from beatforge.pipeline.export.runtimes import load_litert, load_openvino
from beatforge.pipeline.progress import track
from beatforge.pipeline.steps.roles.episodes import Analysed, from_intervals, pooled_f1
from beatforge.pipeline.steps.roles.strip.validation import judge_records
from beatforge.runners.runtime import Network, load_network
from beatforge.scoring import classification, delineation, detection, strips
from beatforge.scoring.classification import AAMI

RUNTIMES: dict[
    str, tuple[str, Callable[[bytes], Network]]
] = {  # the build that each one takes, and how it is loaded
    "float": ("float", load_network),
    "int8": ("int8", load_network),
    "openvino": ("int8", load_openvino),
    "litert": ("litert", load_litert),
}
BEAT_DATABASES: tuple[str, ...] = ("mitdb", "svdb")


def score_builds(release: Release, lists: Data, start_s: float, data: Path) -> dict[str, Any]:
    """By model, runtime and measure. Each is end to end, behind its own runtime's models."""
    roles, entries = release.manifest["roles"], release.manifest["models"]
    scores: dict[str, Any] = {name: {} for name in roles.values()}
    for runtime, (build, load) in track(RUNTIMES.items(), "runtime"):
        built = [role for role, name in roles.items() if build in entries[name]["builds"]]
        if built:
            models = release.runners() | {role: release.runner(role, build, load) for role in built}
            by_role = _score(models, lists, start_s, data) | _score_rhythms(models, lists, data)
            for role in built:
                scores[roles[role]][runtime] = by_role[role]
    return scores


def _score(
    models: dict[str, Any], lists: Data, start_s: float, data: Path
) -> dict[str, dict[str, float]]:
    scores: dict[str, dict[str, float]] = {role: {} for role in models}
    find = as_finder(models["detector"])
    for database in BEAT_DATABASES:
        records = [load_record(data, database, n) for n in lists.records(database, "test")]
        if records:
            pooled = detection.pooled_scores(find, records, start_s)
            scores["detector"][f"{database}_f1"] = pooled["f1"]
        if records and "classifier" in models:
            tables = [
                classification.outcomes(
                    models["classifier"], AAMI, r, find(r.signal, r.fs), start_s
                )
                for r in records
            ]
            summary = classification.summarise(pd.concat(tables), AAMI)
            present = [name for name in AAMI.judged_classes if name in summary]
            scores["classifier"] |= {f"{database}_{n}_f1": summary[n]["f1"] for n in present}
    names = lists.records("ludb", "test")
    if names and "delineator" in models:
        leads = [lead for name in names for lead in load_leads(data, "ludb", name)]
        mark = as_marker(models)
        scores["delineator"]["ludb_f1"] = delineation.pooled_scores(mark, leads)["f1"]
    return scores


def _score_rhythms(models: dict[str, Any], lists: Data, data: Path) -> dict[str, dict[str, float]]:
    def records(database: str) -> list[Record]:
        return load_records(
            data, {name: each for name, each in lists.lists.items() if name == database}
        )

    scores, chain = {}, {role: each for role, each in models.items() if role != "delineator"}
    if "timing" in models:
        tallies = (from_intervals(models["timing"], r, r.beats) for r in records("mitdb"))
        scores["timing"] = {"mitdb_fibrillation_f1": pooled_f1(tallies)}
    if "rhythm" in models:
        analysed = [Analysed.of(chain, record) for record in records("mitdb")]
        summary = classification.summarise(pd.concat(each.outcomes() for each in analysed), AAMI)
        scores["rhythm"] = {
            "mitdb_fibrillation_f1": pooled_f1(each.atrial() for each in analysed),
            **{f"mitdb_{n}_f1": summary[n]["f1"] for n in AAMI.judged_classes if n in summary},
        }
    if "ventricular" in models and (cudb := records("cudb")):
        tallies = (Analysed.of(chain, record).ventricular() for record in cudb)
        scores["ventricular"] = {"cudb_f1": pooled_f1(tallies)}
    if "strip" in models:
        counts = judge_records(chain, records("challenge-2017"))
        scores["strip"] = {"challenge-2017_f1": strips.summarise(counts)["f1"]}
    return scores
