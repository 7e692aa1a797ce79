"""An Optuna study of one model's settings.

A trial's choices, and whether it is pruned, depend only on the seed and on the trials that inform
it. So the order in which parallel jobs end changes nothing, and a killed trial resumes itself.
"""

import json
import logging
from collections.abc import Callable
from datetime import datetime
from typing import Any

import optuna
import pandas as pd
from optuna import distributions
from optuna.trial import FrozenTrial, TrialState, create_trial

from beatforge.errors import InputError
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.config.studies import Range, Study
from beatforge.pipeline.training.journal import directions, finished_trials
from beatforge.pipeline.training.watching import COMPUTE, OBJECTIVE, DivergedError, Watcher

VariantScorer = Callable[[Job, Watcher], list[dict[str, float]]]  # a row for each seed and fold

STARTUP_TRIALS = 5  # are drawn at random, and never pruned

log = logging.getLogger(__name__)


def run_trial(
    study: optuna.Study, job: Job, settings: Study, index: int, score: VariantScorer
) -> None:
    if index in (finished := _finished(study, settings)):
        return
    informing = [finished[each] for each in settings.informing(index) if each in finished]
    params, began = _choose(job, settings, informing, index), datetime.now()
    curve: dict[int, float] = {}

    def watch(rows: list[dict[str, float]]) -> None:
        curve.update({int(row["epoch"]): row[OBJECTIVE] for row in rows})
        if settings.pruning and _is_hopeless(curve, informing):
            raise optuna.TrialPruned

    state, values, attributes = TrialState.FAIL, None, dict[str, Any](index=index)
    try:
        with explained("its settings"):
            variant = job.changed(settings.fixed | _values(settings, params))
    except InputError as error:  # each value is valid alone, but not with the others
        attributes["outcome"] = f"invalid: {error}"
    else:
        try:
            runs = score(variant, watch)
            scores = pd.DataFrame(runs).drop(columns="seed").mean().to_dict()
            state, values = TrialState.COMPLETE, [scores[OBJECTIVE], scores[COMPUTE]]
            attributes |= {"outcome": "complete", "scores": scores, "runs": runs}
        except DivergedError:
            attributes["outcome"] = "diverged"
        except optuna.TrialPruned:
            state, attributes["outcome"] = TrialState.PRUNED, "pruned"
    trial = create_trial(
        state=state,
        values=values and values[: len(study.directions)],
        params=params,
        distributions=_distributions(settings),
        user_attrs=attributes,
        intermediate_values=curve,
    )
    trial.datetime_start = began
    study.add_trial(trial)
    log.info("trial %d, %s: %s %s", index, params, attributes["outcome"], values or "")


def collect(study: optuna.Study, settings: Study) -> tuple[list[FrozenTrial], list[dict[str, Any]]]:
    """The trials that `settings` ask for, and the values that each chose."""
    trials = [each for index, each in _finished(study, settings).items() if index < settings.count]
    study.set_user_attr("collected", settings.model_dump(mode="json"))
    return trials, [_values(settings, each.params) for each in trials]


def _finished(study: optuna.Study, settings: Study) -> dict[int, FrozenTrial]:
    grid = settings.grid if settings.sampler == "grid" else []
    return finished_trials(study, list(map(_texts, grid)))


def _choose(job: Job, settings: Study, informing: list[FrozenTrial], index: int) -> dict[str, Any]:
    if settings.sampler == "grid":
        return _texts(settings.grid[index])
    seed = (job.seed + index) % 2**32
    sampler = optuna.samplers.TPESampler(n_startup_trials=STARTUP_TRIALS, seed=seed)
    known = optuna.create_study(sampler=sampler, directions=directions(settings))
    known.add_trials(informing)
    return known.ask(_distributions(settings)).params


def _is_hopeless(curve: dict[int, float], informing: list[FrozenTrial]) -> bool:
    """Optuna's median rule on F1. It takes one objective only, so it gets a study of its own."""
    known = optuna.create_study(
        direction="maximize", pruner=optuna.pruners.MedianPruner(STARTUP_TRIALS)
    )
    known.add_trials(
        create_trial(value=each.values[0], intermediate_values=each.intermediate_values)
        for each in informing
        if each.state == TrialState.COMPLETE
    )
    trial = known.ask()
    for epoch, f1 in curve.items():
        trial.report(f1, epoch)
    return trial.should_prune()


def _distributions(settings: Study) -> dict[str, distributions.BaseDistribution]:
    def of(values: list[Any] | Range) -> distributions.BaseDistribution:
        if not isinstance(values, Range):
            return distributions.CategoricalDistribution(list(map(_text, values)))
        if isinstance(values.low, int) and isinstance(values.high, int):
            return distributions.IntDistribution(values.low, values.high, values.log)
        return distributions.FloatDistribution(values.low, values.high, values.log)

    return {key: of(values) for key, values in settings.space.items()}


def _values(settings: Study, params: dict[str, Any]) -> dict[str, Any]:
    return {
        key: params[key]
        if isinstance(each, Range)
        else each[[*map(_text, each)].index(params[key])]
        for key, each in settings.space.items()
    }


def _texts(point: dict[str, Any]) -> dict[str, str]:
    return {key: _text(value) for key, value in point.items()}


def _text(value: object) -> str:
    """Optuna stores plain choices only, and a setting may be a list."""
    return value if isinstance(value, str) else json.dumps(value)
