"""All that the results page says, read from the files that the other rules wrote."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.analysis.release import MANIFEST
from beatforge.pipeline.config.budgets import Cost
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.studies import WINNER, Study
from beatforge.pipeline.results.machine import PROCESSORS
from beatforge.pipeline.results.tables import read_scores

STEPS = ("train", "export", "evaluate")
WORST = 3


def gather(params: Params, results: Path, benchmarks: list[Path]) -> dict[str, Any]:
    models = {name: results / "models" / name for name in params.models}
    noted = results / "timings" / PROCESSORS
    return {
        "params": params,
        "roles": params.release.roles,
        "release": _read(results / "release" / MANIFEST),
        "small": {name: _small(results / f"release-{name}") for name in params.releases},
        "entries": {n: _read(f / "export" / MANIFEST)["models"][n] for n, f in models.items()},
        "scores": {name: read_scores(folder / "evaluation") for name, folder in models.items()},
        "tables": {
            name: {path.stem: pd.read_csv(path) for path in folder.glob("evaluation/*.csv")}
            for name, folder in models.items()
        },
        "worst": {
            role: _worst(role, models[name] / "evaluation" / "records.csv")
            for role, name in params.release.roles.items()
        },
        "studies": {n: _study(s, results / "studies" / n) for n, s in params.studies.items()},
        "own": {
            n: read_scores(results / "own" / n) for n, own in params.data.own.items() if own.test
        },
        "bench": {path.stem: _read(path) for path in benchmarks},
        "costs": _costs(params, results / "timings"),
        "processors": noted.read_text().splitlines() if noted.exists() else [],
    }


def _read(path: Path) -> Any:
    return json.loads(path.read_bytes())


def _small(folder: Path) -> dict[str, Any]:
    """Its manifest, with each model under its role too."""
    manifest = _read(folder / MANIFEST)
    return manifest | {role: manifest["models"][n] for role, n in manifest["roles"].items()}


def _worst(role: str, path: Path) -> list[str]:
    """The clean test records with the most errors."""
    if not path.exists():
        return []
    table = pd.read_csv(path, dtype={"record": str})
    if "missed_s" in table:
        table = table[~table["set"].str.contains("stress|stream")]
        errors_s = (table["missed_s"] + table["false_s"]).astype(float)
        return [
            f"{row.set} {row.record} ({row.missed_s:,.0f} s missed, {row.false_s:,.0f} s false)"
            for row in table.loc[errors_s.nlargest(WORST).index].itertuples()
        ]
    if role == "delineator":
        f1 = table.dropna(subset="f1").groupby(["set", "record"])["f1"].mean().nsmallest(WORST)
        return [f"{group} {name} (F1 {value:.1f})" for (group, name), value in f1.items()]
    table = table[table["set"].isin(["mitdb", "svdb"])]
    if role == "classifier":
        table = table[table["class"].isin(["S", "V"])]
    rows = table.loc[(table["fp"] + table["fn"]).nlargest(WORST).index].to_dict("records")
    return [
        f"{row['set']} {row['record']} ({row['fn']:,} {row.get('class', 'beats')} missed, "
        f"{row['fp']:,} false)"
        for row in rows
    ]


def _study(settings: Study, folder: Path) -> dict[str, Any]:
    keys = list(settings.space)
    trials = pd.read_csv(
        folder / "trials.csv", dtype=dict.fromkeys(keys, str), na_values=[""], keep_default_na=False
    )
    scores = [name for name in trials if name.endswith("/f1") or name.startswith("val/f1_")]
    scores = [name for name in scores if not name.startswith("train")]
    costs = Cost._fields if settings.release else ("macs",)
    extra = [name for name in (*costs, "outcome") if name in trials]
    shown = trials[[*keys, *scores, *extra]].reset_index(names="trial")
    if "macs" in shown:
        shown["macs"] = shown["macs"].map("{:,.0f}".format, na_action="ignore")
    study: dict[str, Any] = {"settings": settings, "trials": shown, "plots": ["trials"]}
    if not (folder / WINNER).exists():  # a journal of format 1 left only its table and plot
        return study
    study["winner"] = _read(folder / WINNER).get("trial")
    study["plots"] = ["pareto", "importance"] if len(keys) > 1 else ["pareto"] * (len(trials) > 2)
    if settings.release:
        exceeds = pd.read_csv(folder / "designs.csv")["exceeds"]
        study |= {
            "plots": ["budget"],
            "designs": {"priced": len(exceeds), "rejected": exceeds.count()},
        }
    runs = pd.read_csv(folder / "runs.csv")
    if len(settings.seeds) > 1 and runs["trial"].nunique() == 1:
        study["seeds"] = runs.groupby("seed", as_index=False)[scores].mean()
    if len(settings.seeds) > 1 and runs["trial"].nunique() == 2:
        by_seed = runs.groupby(["trial", "seed"])[scores].mean()
        first, second = runs["trial"].unique()
        study["leads"] = (by_seed.loc[first] - by_seed.loc[second]).to_dict("list")
        study["pair"] = [", ".join(trials.loc[each, keys]) for each in (first, second)]
    return study


def _costs(params: Params, timings: Path) -> dict[str, Any]:
    """Minutes summed over jobs, and the peak memory of the largest, from Snakemake's benchmarks."""

    def cost(jobs: list[str]) -> dict[str, float]:
        paths = [path for job in jobs if (path := timings / f"{job}.tsv").exists()]
        rows = [pd.read_csv(path, sep="\t", na_values="-").iloc[0] for path in paths]
        table = pd.DataFrame(rows, columns=["s", "max_rss"], dtype=float)
        return {"minutes": table["s"].sum() / 60, "gb": table["max_rss"].max() / 1000}

    def steps_of(names: Any) -> list[str]:
        return [f"{step}_{name}" for name in names for step in STEPS]

    studies = [f"search_{name}" for name in params.studies]
    studies += [f"trials/{n}_{i}" for n, s in params.studies.items() for i in range(s.count)]
    sets = [f"data/{path.stem}" for path in timings.glob("data/*.tsv")]
    studies += [f"price_designs_{name}" for name in params.releases]
    edge, small = ["build_litert", "build_firmware"], [f"build_small_{n}" for n in params.releases]
    small_models = {name for each in params.releases.values() for name in each.roles.values()}
    return {
        "training": {name: cost([f"train_{name}"]) for name in params.models},
        "groups": {
            "The shipped models: train, export and evaluate": cost(
                steps_of(params.release.roles.values())
            ),
            "Their edge builds, with the checks": cost(edge),
            "Noisy sets and tables of beats": cost(sets),
            "The studies": cost(studies),
            "The small releases, without their studies": cost(steps_of(small_models) + small),
            "Everything in `params.yaml`": cost(
                steps_of(params.models) + sets + studies + edge + small
            ),
        },
    }
