"""The `search_study` rule: a study's tables and winner."""

import warnings
from pathlib import Path
from typing import Any

import optuna
import pandas as pd
from optuna.trial import FrozenTrial, create_trial

from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config.budgets import Prices, SharedBudget
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.config.studies import WINNER, WINNER_FORMAT, Study
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.steps.search_trial import grid_of, search_trial
from beatforge.pipeline.training.attempt import COMPUTE, Attempt
from beatforge.pipeline.training.study import JOURNAL, collect, open_study

SCORES = ("f1", "precision", "recall", "accuracy")
COLUMNS = [f"{stage}/{score}" for stage in ("train", "val") for score in SCORES]


def search_study(
    job: Job,
    settings: Study,
    sets: list[Prepared],
    data: Path,
    work: Path,
    budget: SharedBudget | None,
    out: Path,
    journal: Path,
    attempt: Attempt,
) -> None:
    """Run any trial that the journal lacks, then write the tables and copy the journal."""
    for index in range(settings.count):
        search_trial(job, settings, sets, data, work, budget, index, attempt)
    study, (grid, prices) = open_study(work, attempt, settings), grid_of(job, settings, budget)
    _write_tables(out, job, settings, *collect(study, settings, grid), prices)
    write_atomically(journal, (work / JOURNAL).read_bytes())


def _write_tables(
    out: Path,
    job: Job,
    settings: Study,
    trials: list[FrozenTrial],
    values: list[dict[str, Any]],
    prices: Prices | None,
) -> None:
    """Write the tables and winner.json. `values` are the settings of each of the `trials`."""
    keys, objective = list(settings.space), settings.objective
    chosen = [{key: _short(each.params[key]) for key in keys} for each in trials]
    table = pd.DataFrame(
        own | each.user_attrs.get("scores", {}) | {"outcome": each.user_attrs["outcome"]}
        for own, each in zip(chosen, trials, strict=True)
    )
    columns = dict.fromkeys([*keys, *COLUMNS, *table, objective, COMPUTE])
    table = table.reindex(columns=list(columns))
    if prices:
        costs = [next(cost for own, cost in prices.designs if own == each) for each in values]
        table = table.join(pd.DataFrame(costs))
    complete = table.dropna(subset=objective)
    by_cost = complete.sort_values([COMPUTE, objective], ascending=[True, False], kind="stable")
    front = by_cost[by_cost[objective] > by_cost[objective].cummax().shift(fill_value=-1)]
    write_table(out / "trials.csv", table.assign(pareto=table.index.isin(front.index)))
    runs = [
        {"trial": index} | chosen[index] | run
        for index, each in enumerate(trials)
        for run in each.user_attrs.get("runs", ())
    ]
    write_table(out / "runs.csv", pd.DataFrame(runs or {"trial": []}))
    importance = _importance([trials[index] for index in complete.index]).items()
    write_table(out / "importance.csv", pd.DataFrame(importance, columns=["setting", "importance"]))

    near_best = front.index[front[objective] >= front[objective].max() - settings.tolerance]
    winner: dict[str, Any] = {"format": WINNER_FORMAT, "simulated": job.data.simulated}
    if len(front):
        winner |= {"trial": int(near_best[0]), "settings": values[near_best[0]]}
    if prices:
        winner["limits"] = prices.limits.limits
        write_table(out / "designs.csv", _designs(prices))
    write_json(out / WINNER, winner)


def _designs(prices: Prices) -> pd.DataFrame:
    return pd.DataFrame(
        {key: _short(value) for key, value in own.items()}
        | cost._asdict()
        | {"exceeds": " ".join(prices.limits.exceeded_by(cost))}
        for own, cost in prices.designs
    )


def _short(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)


def _importance(trials: list[FrozenTrial]) -> dict[str, float]:
    """Each key's PED-ANOVA importance: how far the better half of the trials differs in it."""
    if len({each.values[0] for each in trials}) < 2:
        return {}
    study = optuna.create_study(direction="maximize")
    study.add_trials(
        create_trial(value=each.values[0], params=each.params, distributions=each.distributions)
        for each in trials
    )
    with warnings.catch_warnings(action="ignore"):
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=0.5)
        return optuna.importance.get_param_importances(study, evaluator=evaluator)
