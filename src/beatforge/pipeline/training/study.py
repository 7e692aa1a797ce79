"""An Optuna study of one model's settings.

A trial's choices, and whether it is pruned, depend only on the seed and on the trials that inform
it. So the order in which parallel jobs end changes nothing, and a killed trial resumes itself.
"""

import json
import logging
import math
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

import optuna
import pandas as pd
from optuna import distributions
from optuna.trial import FrozenTrial, TrialState, create_trial

from beatforge.errors import InputError
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.config.studies import LOOP_F1, Grid, Range, Study
from beatforge.pipeline.training.attempt import COMPUTE, DivergedError, EpochCallback
from beatforge.pipeline.training.journal import directions

PRESENT = "present settings"  # the attribute of a trial that is none of the space's
VariantScorer = Callable[[Job, EpochCallback], list[dict[str, float]]]  # a row a seed and fold


log = logging.getLogger(__name__)

STARTUP_TRIALS = 5  # are drawn at random, and the median rule never prunes them


class Trial(NamedTuple):
    values: dict[str, Any]  # of the keys of the space
    stored: FrozenTrial
    is_present: bool  # whether those are the model's own

    @property
    def scores(self) -> dict[str, float]:
        return self.stored.user_attrs.get("scores", {})

    @property
    def f1(self) -> float:
        """The score that it is ranked by; NaN unless it is complete."""
        return self.stored.values[0] if self.scores else math.nan


def finished_trials(study: optuna.Study, grid: list[dict[str, str]]) -> dict[int, FrozenTrial]:
    """The finished trials by index. Format 1 has no index, and calls a diverged trial pruned."""
    trials = {}
    for trial in study.get_trials():
        if "index" in trial.user_attrs:
            trials[trial.user_attrs["index"]] = trial
        elif PRESENT in trial.user_attrs:
            continue
        elif trial.state in (TrialState.COMPLETE, TrialState.PRUNED):
            trial.user_attrs["outcome"] = "complete" if trial.values else "diverged"
            trials[grid.index(trial.params)] = trial
    return dict(sorted(trials.items()))


def run_trial(
    study: optuna.Study, job: Job, settings: Study, grid: Grid, index: int, score: VariantScorer
) -> None:
    finished = _finished(study, grid)
    if index in finished or (settings.sampler == "grid" and index >= len(grid)):
        return
    informing = [finished[each] for each in settings.informing(index) if each in finished]
    params = _texts(grid[index]) if grid else _draw(job, settings, informing, index)
    pruned_by = informing if settings.pruning else None
    trial = _tried(job, settings, _values(settings, params), score, pruned_by)
    trial.params, trial.distributions = params, _distributions(settings)
    trial.set_user_attr("index", index)
    study.add_trial(trial)


def try_present(
    study: optuna.Study, job: Job, settings: Study, grid: Grid, score: VariantScorer
) -> None:
    """Make the model's own values a trial, unless the grid has them. They may lie outside it."""
    present = job.values(settings.space)
    if present not in grid[: settings.count] and not _of_present(study, present):
        trial = _tried(job, settings, present, score, None)
        trial.set_user_attr(PRESENT, present)
        study.add_trial(trial)


def _tried(
    job: Job,
    settings: Study,
    values: dict[str, Any],
    score: VariantScorer,
    pruned_by: list[FrozenTrial] | None,
) -> FrozenTrial:
    began, curve, halving = datetime.now(), dict[int, float](), settings.pruning == "halving"

    def on_epoch(rows: list[dict[str, float]]) -> None:
        curve.update({int(row["epoch"]): row[LOOP_F1] for row in rows})
        if pruned_by is not None and should_prune(curve, pruned_by, halving):
            raise optuna.TrialPruned

    state, objectives, attributes = TrialState.FAIL, None, dict[str, Any]()
    try:
        with explained("its settings"):
            variant = job.changed(settings.fixed | values)
    except InputError as error:  # each value is valid alone, but not with the others
        attributes["outcome"] = f"invalid: {error}"
    else:
        try:
            runs = score(variant, on_epoch)
            scores = pd.DataFrame(runs).drop(columns="seed").mean().to_dict()
            objectives = [scores[settings.objective], scores[COMPUTE]][: len(directions(settings))]
            state = TrialState.COMPLETE
            attributes |= {"outcome": "complete", "scores": scores, "runs": runs}
        except DivergedError:
            attributes["outcome"] = "diverged"
        except optuna.TrialPruned:
            state, attributes["outcome"] = TrialState.PRUNED, "pruned"
    log.info("trial of %s: %s %s", values, attributes["outcome"], objectives or "")
    trial = create_trial(
        state=state, values=objectives, user_attrs=attributes, intermediate_values=curve
    )
    trial.datetime_start = began
    return trial


def collect(
    study: optuna.Study, settings: Study, grid: Grid, present: dict[str, Any]
) -> list[Trial]:
    """The trials that `settings` ask for, by number. An added one of `present` comes last."""
    asked = [each for index, each in _finished(study, grid).items() if index < settings.count]
    trials = [Trial(own := _values(settings, n.params), n, own == present) for n in asked]
    if any(each.is_present for each in trials):
        return trials
    return trials + [Trial(present, each, True) for each in _of_present(study, present)[:1]]


def pareto_front(trials: list[Trial]) -> list[Trial]:
    """Those that no cheaper one equals, the cheapest first."""
    front = list[Trial]()
    complete = (each for each in trials if each.scores)
    for each in sorted(complete, key=lambda n: (n.scores.get(COMPUTE, 0), -n.f1)):
        if not front or each.f1 > front[-1].f1:
            front.append(each)
    return front


def ranked(trials: list[Trial], tolerance: float) -> list[Trial]:
    """The complete ones, once each: the cheapest within `tolerance` of the best, and then by F1."""
    front = pareto_front(trials)
    near = [each for each in front if each.f1 >= front[-1].f1 - tolerance]
    order = near + sorted((each for each in trials if each.scores), key=lambda each: -each.f1)
    return list({_text(each.values): each for each in order}.values())


def _of_present(study: optuna.Study, present: dict[str, Any]) -> list[FrozenTrial]:
    return [each for each in study.get_trials() if each.user_attrs.get(PRESENT) == present]


def _finished(study: optuna.Study, grid: Grid) -> dict[int, FrozenTrial]:
    return finished_trials(study, list(map(_texts, grid)))


def _draw(job: Job, settings: Study, informing: list[FrozenTrial], index: int) -> dict[str, Any]:
    seed = (job.seed + index) % 2**32
    sampler = optuna.samplers.TPESampler(n_startup_trials=STARTUP_TRIALS, seed=seed)
    known = optuna.create_study(sampler=sampler, directions=directions(settings))
    known.add_trials(informing if len(known.directions) == 1 else _with_both_objectives(informing))
    return known.ask(_distributions(settings)).params


def _with_both_objectives(trials: list[FrozenTrial]) -> Iterator[FrozenTrial]:
    """TPE cannot rank a pruned trial by two objectives, so it counts as the worst in both."""
    if complete := [each for each in trials if each.state == TrialState.COMPLETE]:
        f1s, computes = zip(*(each.values for each in complete), strict=True)
        yield from complete
        for each in (each for each in trials if each.state == TrialState.PRUNED):
            worst = [min(f1s) - 1, max(computes)]
            yield create_trial(values=worst, params=each.params, distributions=each.distributions)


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
