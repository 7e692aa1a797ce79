"""What a study leaves: its tables, its plots and its winner."""

import warnings
from pathlib import Path
from typing import Any

import optuna
import pandas as pd
from optuna.trial import FrozenTrial, create_trial

from beatforge.io.atomic import write_json
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.studies import WINNER, WINNER_FORMAT, Study
from beatforge.pipeline.results.figures.trials import plot_importance, plot_pareto, plot_study
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.training.watching import COMPUTE, OBJECTIVE

SCORES = ("f1", "precision", "recall", "accuracy")
COLUMNS = [f"{stage}/{score}" for stage in ("train", "val") for score in SCORES]


def write_study(
    out: Path, job: Job, settings: Study, trials: list[FrozenTrial], values: list[dict[str, Any]]
) -> None:
    """`values` are the settings that each of the `trials` chose."""
    keys = list(settings.space)
    chosen = [{key: _short(each.params[key]) for key in keys} for each in trials]
    table = pd.DataFrame(
        own | each.user_attrs.get("scores", {}) | {"outcome": each.user_attrs["outcome"]}
        for own, each in zip(chosen, trials, strict=True)
    )
    table = table.reindex(columns=list(dict.fromkeys([*keys, *COLUMNS, *table, COMPUTE])))
    complete = table.dropna(subset=OBJECTIVE)
    by_cost = complete.sort_values([COMPUTE, OBJECTIVE], ascending=[True, False], kind="stable")
    front = by_cost[by_cost[OBJECTIVE] > by_cost[OBJECTIVE].cummax().shift(fill_value=-1)]
    write_table(out / "trials.csv", table.assign(pareto=table.index.isin(front.index)))
    runs = [
        {"trial": index} | chosen[index] | run
        for index, each in enumerate(trials)
        for run in each.user_attrs.get("runs", ())
    ]
    write_table(out / "runs.csv", pd.DataFrame(runs or {"trial": []}))
    plot_study(out / "trials.png", table, keys, job)
    plot_pareto(out / "pareto.png", complete[[COMPUTE, OBJECTIVE]], front.index, job)
    plot_importance(out / "importance.png", _importance([trials[i] for i in complete.index]), job)

    near_best = front.index[front[OBJECTIVE] >= front[OBJECTIVE].max() - settings.tolerance]
    winner = {"trial": int(near_best[0]), "settings": values[near_best[0]]} if len(front) else {}
    write_json(out / WINNER, {"format": WINNER_FORMAT, "simulated": job.data.simulated, **winner})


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
