"""An Optuna study of one model's settings.

A trial's choices, and whether it is pruned, depend only on the seed and on the trials that inform
it. So the order in which parallel jobs end changes nothing, and a killed trial resumes itself.
"""

import json
import logging
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import optuna
import pandas as pd
from optuna import distributions
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial, TrialState, create_trial

from beatforge.errors import InputError
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.config.studies import FLOAT_F1, Grid, Range, Study
from beatforge.pipeline.training.attempt import COMPUTE, Attempt, DivergedError, EpochCallback

FORMAT = 2
JOURNAL = "journal.log"
VariantScorer = Callable[[Job, EpochCallback], list[dict[str, float]]]  # a row a seed and fold


log = logging.getLogger(__name__)

STARTUP_TRIALS = 5  # are drawn at random, and the median rule never prunes them


def open_study(work: Path, attempt: Attempt, settings: Study) -> optuna.Study:
    """Open the study of this attempt. Other settings, data or code begin another in the journal."""
    work.mkdir(parents=True, exist_ok=True)
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    storage = JournalStorage(JournalFileBackend(str(work / JOURNAL)))
    same = [each for each in storage.get_all_studies() if _is_of(each, attempt)]
    afresh = not same or (attempt.forced and "collected" in same[-1].user_attrs)
    study = optuna.create_study(
        storage=storage,
        study_name=f"{attempt.name}-{len(same) + 1}" if afresh else same[-1].study_name,
        directions=directions(settings),
        load_if_exists=True,
    )
    for key, value in {"format": FORMAT, "name": attempt.name}.items():
        if study.user_attrs.get(key) != value:
            study.set_user_attr(key, value)
    return study


def _is_of(study: Any, attempt: Attempt) -> bool:
    """Whether `study` is the attempt's. In format 1, only a study's own name tells."""
    if "name" in study.user_attrs:
        return study.user_attrs["name"] == attempt.name
    return study.study_name.partition("-")[0] in (attempt.name, attempt.released_name)


def directions(settings: Study) -> list[Literal["maximize", "minimize"]]:
    return ["maximize"] if settings.objectives == "f1" else ["maximize", "minimize"]


def finished_trials(study: optuna.Study, grid: list[dict[str, str]]) -> dict[int, FrozenTrial]:
    """The finished trials by index. Format 1 has no index, and calls a diverged trial pruned."""
    trials = {}
    for trial in study.get_trials():
        if "index" in trial.user_attrs:
            trials[trial.user_attrs["index"]] = trial
        elif trial.state in (TrialState.COMPLETE, TrialState.PRUNED):
            trial.user_attrs["outcome"] = "complete" if trial.values else "diverged"
            trials[grid.index(trial.params)] = trial
    return dict(sorted(trials.items()))


def run_trial(
    study: optuna.Study, job: Job, settings: Study, grid: Grid, index: int, score: VariantScorer
) -> None:
    if index in (finished := _finished(study, grid)) or 0 < len(grid) <= index:
        return
    informing = [finished[each] for each in settings.informing(index) if each in finished]
    params = _texts(grid[index]) if grid else _draw(job, settings, informing, index)
    began = datetime.now()
    curve: dict[int, float] = {}

    def on_epoch(rows: list[dict[str, float]]) -> None:
        curve.update({int(row["epoch"]): row[FLOAT_F1] for row in rows})
        if settings.pruning and should_prune(curve, informing, settings.pruning == "halving"):
            raise optuna.TrialPruned

    state, values, attributes = TrialState.FAIL, None, dict[str, Any](index=index)
    try:
        with explained("its settings"):
            variant = job.changed(settings.fixed | _values(settings, params))
    except InputError as error:  # each value is valid alone, but not with the others
        attributes["outcome"] = f"invalid: {error}"
    else:
        try:
            runs = score(variant, on_epoch)
            scores = pd.DataFrame(runs).drop(columns="seed").mean().to_dict()
            state, values = TrialState.COMPLETE, [scores[settings.objective], scores[COMPUTE]]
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


def collect(
    study: optuna.Study, settings: Study, grid: Grid
) -> tuple[list[FrozenTrial], list[dict[str, Any]]]:
    """The trials that `settings` ask for, and the values that each chose."""
    trials = [each for index, each in _finished(study, grid).items() if index < settings.count]
    study.set_user_attr("collected", settings.model_dump(mode="json"))
    return trials, [_values(settings, each.params) for each in trials]


def _finished(study: optuna.Study, grid: Grid) -> dict[int, FrozenTrial]:
    return finished_trials(study, list(map(_texts, grid)))


def _draw(job: Job, settings: Study, informing: list[FrozenTrial], index: int) -> dict[str, Any]:
    seed = (job.seed + index) % 2**32
    sampler = optuna.samplers.TPESampler(n_startup_trials=STARTUP_TRIALS, seed=seed)
    known = optuna.create_study(sampler=sampler, directions=directions(settings))
    known.add_trials(informing)
    return known.ask(_distributions(settings)).params


def _distributions(settings: Study) -> dict[str, distributions.BaseDistribution]:
    def of(values: list[Any] | Range) -> distributions.BaseDistribution:
        if not isinstance(values, Range):
            return distributions.CategoricalDistribution(list(map(_text, values)))
        if isinstance(values.low, int) and isinstance(values.high, int):
            return distributions.IntDistribution(values.low, values.high, values.log)
        return distributions.FloatDistribution(values.low, values.high, values.log)

    return {key: of(values) for key, values in settings.space.items()}


def _values(settings: Study, params: dict[str, Any]) -> dict[str, Any]:
    lists = {key: each for key, each in settings.space.items() if not isinstance(each, Range)}
    chosen = {key: each[[*map(_text, each)].index(params[key])] for key, each in lists.items()}
    return {key: chosen.get(key, params[key]) for key in settings.space}


def _texts(point: dict[str, Any]) -> dict[str, str]:
    return {key: _text(value) for key, value in point.items()}


def _text(value: object) -> str:
    """A setting as text, since Optuna stores only plain choices and a setting may be a list."""
    return value if isinstance(value, str) else json.dumps(value)


def should_prune(curve: dict[int, float], informing: list[FrozenTrial], halving: bool) -> bool:
    """Whether to stop a trial, by the median at its epoch or by successive halving.

    Optuna's pruners take one objective only, so the curves are replayed into a study of their own.
    """
    pruner = (
        optuna.pruners.SuccessiveHalvingPruner(min_resource=1, reduction_factor=2)
        if halving
        else optuna.pruners.MedianPruner(STARTUP_TRIALS)
    )
    known = optuna.create_study(direction="maximize", pruner=pruner)

    def replay(scores: dict[int, float]) -> tuple[optuna.Trial, bool]:
        trial, pruned = known.ask(), False
        for epoch, f1 in scores.items():
            trial.report(f1, epoch)
            pruned = trial.should_prune()  # which also enters it in its rung
        return trial, pruned

    for each in informing:
        complete = each.state == TrialState.COMPLETE
        value = each.values[0] if complete else None
        known.tell(replay(each.intermediate_values)[0], value, each.state)
    return replay(curve)[1]
