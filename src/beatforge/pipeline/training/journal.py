"""A study's Optuna journal, which its parallel trials share."""

from pathlib import Path
from typing import Any, Literal

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial, TrialState

from beatforge.pipeline.config.studies import Study
from beatforge.pipeline.training.attempt import Attempt

FORMAT = 2
JOURNAL = "journal.log"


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
