"""The `search_study` rule: a study's tables and winner."""

import shutil
import warnings
from pathlib import Path
from typing import Any

import optuna
import pandas as pd
from optuna.trial import FrozenTrial, create_trial

from beatforge.io.atomic import write_json
from beatforge.pipeline.config.budgets import Prices
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.studies import FINALS, WINNER, WINNER_FORMAT, Study
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.steps.search_final import search_final
from beatforge.pipeline.steps.search_trial import Search, search_trial
from beatforge.pipeline.training.attempt import COMPUTE, Attempt
from beatforge.pipeline.training.finals import Final, gain_of, winner_of, worse_in
from beatforge.pipeline.training.journal import publish
from beatforge.pipeline.training.study import Trial, collect, pareto_front, ranked

FEWEST_RANKED = 4
AGAINST_PRESENT = ("gain", "low", "high", "worse_in")
SCORES = ("f1", "precision", "recall", "accuracy")
COLUMNS = [f"{stage}/{score}" for stage in ("train", "val") for score in SCORES]


def search_study(job: Job, search: Search, out: Path, journal: Path, attempt: Attempt) -> None:
    """Run any trial or final that is lacking, then write the tables and publish the journal."""
    settings = search.settings
    for index in range(settings.count):
        search_trial(job, search, index, attempt)
    present, *others = (search_final(job, search, rank, attempt) for rank in settings.ranks)
    study, (grid, prices) = search.open(attempt), search.grid(job)
    trials = collect(study, settings, grid, job.values(settings.space))
    _write_trials(out, settings, trials, prices)
    finalists = [each for each in others if each]
    write_table(out / FINALS, finals := _finals(settings, trials, present, finalists))
    if winner := _winner(settings, trials, present, finalists):
        winner |= _ranking(finals)
    if prices:
        winner["limits"] = prices.limits.limits
        write_table(out / "designs.csv", _designs(prices, settings))
    write_json(out / WINNER, {"format": WINNER_FORMAT, "simulated": job.data.simulated} | winner)
    study.set_user_attr("collected", settings.model_dump(mode="json"))
    publish(search.work, study, [each.stored for each in trials], journal)
    for earlier in set(search.state(study).parent.glob("*")) - {search.state(study)}:
        shutil.rmtree(earlier)


def _named(number: int, trial: Trial) -> dict[str, Any]:
    return {"trial": number} | {key: _short(value) for key, value in trial.values.items()}


def _write_trials(out: Path, settings: Study, trials: list[Trial], prices: Prices | None) -> None:
    rows, runs, front = [], [], pareto_front(trials)
    for number, each in enumerate(trials):
        stored, cost = each.stored.user_attrs, prices.of(each.values)._asdict() if prices else {}
        flags = {"pareto": each in front, "present": each.is_present}
        rows.append(
            _named(number, each) | each.scores | {"outcome": stored["outcome"]} | cost | flags
        )
        runs += [_named(number, each) | run for run in stored.get("runs", ())]
    table = pd.DataFrame(rows)
    columns = dict.fromkeys(
        ["trial", *settings.space, *COLUMNS, *table, settings.objective, COMPUTE]
    )
    write_table(out / "trials.csv", table.reindex(columns=list(columns)))
    write_table(out / "runs.csv", pd.DataFrame(runs or {"trial": []}))
    importance = _importance([n.stored for n in trials if n.scores and n.stored.params]).items()
    write_table(out / "importance.csv", pd.DataFrame(importance, columns=["setting", "importance"]))


def _finals(
    settings: Study, trials: list[Trial], present: Final | None, others: list[Final]
) -> pd.DataFrame:
    designs, rows = [each.values for each in trials], []
    for final in filter(None, (present, *others)):
        trial = trials[number := designs.index(final.settings)]
        scores: dict[str, Any] = {"brief": trial.f1, "full": final.f1, "spread": final.spread}
        if present and final is not present:
            worse = ", ".join(worse_in(final, present, settings.tolerance))
            scores |= zip(AGAINST_PRESENT, (*gain_of(final, present), worse), strict=True)
        rows.append(_named(number, trial) | scores)
    columns = ["trial", *settings.space, "brief", "full", "spread", *AGAINST_PRESENT]
    return pd.DataFrame(rows, columns=columns)


def _winner(
    settings: Study, trials: list[Trial], present: Final | None, others: list[Final]
) -> dict[str, Any]:
    """What winner.json says of it; nothing if there is none."""
    designs = [each.values for each in trials]
    won = winner_of(others, present, settings.tolerance)
    complete = ranked(trials, settings.tolerance)
    if won:
        trial = trials[designs.index(won.settings)]
    elif complete and not settings.finalists:
        trial = next((each for each in trials if each.is_present), complete[0])
    else:
        return {}
    winner = {"trial": designs.index(trial.values), "settings": trial.values}
    gained = {"gain": gain_of(won, present)._asdict()} if won and present and won != present else {}
    return winner | {"present": trial.is_present} | gained


def _ranking(finals: pd.DataFrame) -> dict[str, float]:
    """Spearman's correlation of the brief scores with the full ones, if there are enough."""
    scores = finals[["brief", "full"]].astype(float)
    rho = scores.corr("spearman", min_periods=FEWEST_RANKED).loc["brief", "full"]
    return {} if pd.isna(rho) else {"rank_correlation": round(rho, 2)}


def _designs(prices: Prices, settings: Study) -> pd.DataFrame:
    return pd.DataFrame(
        {key: _short(value) for key, value in own.items()}
        | cost._asdict()
        | {"exceeds": " ".join(prices.limits.exceeded_by(cost))}
        for own, cost in prices.designs
        if own in settings.grid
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
