"""The values that the results page and the extras show, read from results/."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd
from ruamel.yaml import YAML

from beatforge.analysis.release import MANIFEST
from beatforge.pipeline.config.budgets import Cost
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.places import PRESETS
from beatforge.pipeline.config.studies import FINALS, WINNER, Study, verdict_of
from beatforge.pipeline.results.tables import read_scores, read_trials

WORST = 3  # records that a model card names


def report_facts(params: Params, results: Path, benchmarks: list[Path]) -> dict[str, Any]:
    """The variables of the templates results.md and details.md."""
    evaluations = {name: results / "models" / name / "evaluation" for name in params.models}
    roles, own = params.release.roles, [name for name, each in params.data.own.items() if each.test]
    return _facts(params, results, params.models, params.studies) | {
        "roles": roles,
        "release": _read(results / "release" / MANIFEST),
        "tables": {
            name: {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
            for name, folder in evaluations.items()
        },
        "worst": {role: _worst(role, evaluations[n] / "records.csv") for role, n in roles.items()},
        "own": {name: read_scores(results / "own" / name) for name in own},
        "bench": {path.stem: _read(path) for path in benchmarks},
    }


def extras_facts(params: Params, results: Path) -> dict[str, Any]:
    """The variables of the template extras.md."""
    budget, extras = (YAML(typ="safe").load(PRESETS / f"{n}.yaml") for n in ("budget", "extras"))
    models = [name for name in params.models if name in extras["models"]]
    studies = [name for name in params.studies if name in budget["studies"] | extras["studies"]]
    return _facts(params, results, models, studies) | {"added_releases": extras["releases"]}


def _facts(
    params: Params, results: Path, models: Collection[str], studies: Collection[str]
) -> dict[str, Any]:
    """What both pages show. `scores` has every evaluated model, for comparisons with `models`."""
    folders = {name: results / "models" / name for name in params.models}
    return {
        "params": params,
        "small": {name: _small(results / f"release-{name}") for name in params.releases},
        "entries": {n: _read(folders[n] / "export" / MANIFEST)["models"][n] for n in models},
        "scores": {
            name: read_scores(folder / "evaluation")
            for name, folder in folders.items()
            if name in models or (folder / "evaluation").exists()
        },
        "studies": {n: _study(params.studies[n], results / "studies" / n) for n in studies},
        "costs": _costs(params, results / "timings" / "jobs.csv"),
    }


def _read(path: Path) -> Any:
    return json.loads(path.read_bytes())


def _small(folder: Path) -> dict[str, Any]:
    """A small release's manifest, with each model under its role too."""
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
    """A study's trials, its winner, the plots worth showing, and how its seeds differ."""
    keys = list(settings.space)
    trials = read_trials(folder, keys)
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
    study["verdict"] = verdict_of(folder)
    if (folder / FINALS).exists() and len(finals := read_trials(folder, keys, FINALS)):
        study["finals"] = finals.reset_index()
    study["plots"] = ["pareto", "importance"] if len(keys) > 1 else ["pareto"] * (len(trials) > 2)
    if settings.release:
        exceeds = pd.read_csv(folder / "designs.csv")["exceeds"]
        study["plots"] = ["budget"]
        study["designs"] = {"priced": len(exceeds), "rejected": exceeds.count()}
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
    """The minutes summed over groups of jobs, and the peak memory of each group's largest."""
    if not timings.exists():
        return {}
    jobs = pd.read_csv(timings, dtype={"subject": str})

    def of_rules(*rules: str) -> pd.Series:
        return jobs["rule"].isin(rules)

    def of_models(*names: str) -> pd.Series:
        steps = of_rules("train_model", "export_model", "evaluate_model")
        return steps & jobs["subject"].isin(names)

    def cost(chosen: pd.Series) -> dict[str, float]:
        rows = jobs[chosen]
        return {"minutes": rows["seconds"].sum() / 60, "gb": rows["peak_mb"].max() / 1000}

    small = [name for each in params.releases.values() for name in each.roles.values()]
    groups = {
        "The shipped models: train, export and evaluate": of_models(*params.release.roles.values()),
        "Their edge builds, with the checks": of_rules("build_litert", "build_firmware"),
        "Noisy sets and tables of beats": of_rules("add_noise", "segment_beats", "balance_classes"),
        "The studies": of_rules(
            "price_designs", "search_trial", "search_final", "search_study", "plot_study"
        ),
        "The small releases": of_models(*small) | of_rules("build_small"),
        "All jobs": jobs["rule"].notna(),
    }
    return {
        "training": {n: cost(of_rules("train_model") & of_models(n)) for n in params.models},
        "groups": {title: cost(chosen) for title, chosen in groups.items()},
        "processors": sorted(jobs.loc[of_rules("train_model"), "processor"].dropna().unique()),
    }
