"""What a study leaves: its tables, its plots and its winner."""

import warnings
from pathlib import Path
from typing import Any

import optuna
import pandas as pd
from optuna.trial import FrozenTrial, create_trial

from beatforge.io.atomic import write_json
from beatforge.pipeline.config.budgets import Prices
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.studies import WINNER, WINNER_FORMAT, Study
from beatforge.pipeline.results.figures.trials import (
    plot_budget,
    plot_importance,
    plot_pareto,
    plot_study,
)
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.training.attempt import COMPUTE

SCORES = ("f1", "precision", "recall", "accuracy")
COLUMNS = [f"{stage}/{score}" for stage in ("train", "val") for score in SCORES]


def write_study(
    out: Path,
    job: Job,
    settings: Study,
    trials: list[FrozenTrial],
    values: list[dict[str, Any]],
    prices: Prices | None,
) -> None:
    """`values` are the settings that each of the `trials` chose."""
    keys, objective = list(settings.space), settings.objective
    chosen = [{key: _short(each.params[key]) for key in keys} for each in trials]
    table = pd.DataFrame(
        own | each.user_attrs.get("scores", {}) | {"outcome": each.user_attrs["outcome"]}
        for own, each in zip(chosen, trials, strict=True)
    )
    table = table.reindex(
        columns=list(dict.fromkeys([*keys, *COLUMNS, *table, objective, COMPUTE]))
    )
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
    plot_study(out / "trials.png", table, keys, job)
    plot_pareto(out / "pareto.png", complete[[COMPUTE, objective]], front.index, job)
    plot_importance(out / "importance.png", _importance([trials[i] for i in complete.index]), job)

    near_best = front.index[front[objective] >= front[objective].max() - settings.tolerance]
    winner = {"trial": int(near_best[0]), "settings": values[near_best[0]]} if len(front) else {}
    write_json(out / WINNER, {"format": WINNER_FORMAT, "simulated": job.data.simulated, **winner})
    if prices:
        designs = _designs(prices)
        write_table(out / "designs.csv", designs)
        trial = near_best[:1]
        plot_budget(out / "budget.png", table, objective, trial, designs, prices.limits, job)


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
    """By PED-ANOVA: how far the better half of the trials departs from the rest in each key."""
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
