"""A study's Optuna journal, which its parallel trials share."""

from pathlib import Path
from typing import Literal

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial, TrialState

from beatforge.pipeline.config import Study

FORMAT = 2
JOURNAL = "journal.log"


def open_study(work: Path, name: str, settings: Study) -> optuna.Study:
    """Other settings or data have another `name`, so their study stands beside the old one."""
    work.mkdir(parents=True, exist_ok=True)
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    storage = JournalStorage(JournalFileBackend(str(work / JOURNAL)))
    same = [each for each in storage.get_all_studies() if each.study_name.startswith(name)]
    # The same trials are asked for again only by force, as after a change of code: start afresh.
    again = not same or same[-1].user_attrs.get("collected") == settings.model_dump(mode="json")
    study = optuna.create_study(
        storage=storage,
        study_name=f"{name}-{len(same) + again}",
        directions=directions(settings),
        load_if_exists=True,
    )
    if study.user_attrs.get("format") != FORMAT:
        study.set_user_attr("format", FORMAT)
    return study


def directions(settings: Study) -> list[Literal["maximize", "minimize"]]:
    return ["maximize"] if settings.objectives == "f1" else ["maximize", "minimize"]


def finished_trials(study: optuna.Study, grid: list[dict[str, str]]) -> dict[int, FrozenTrial]:
    """By index. Format 1 has only grids, stores no index, and calls a diverged trial pruned."""
    trials = {}
    for trial in study.get_trials():
        if "index" in trial.user_attrs:
            trials[trial.user_attrs["index"]] = trial
        elif trial.state in (TrialState.COMPLETE, TrialState.PRUNED):
            trial.user_attrs["outcome"] = "complete" if trial.values else "diverged"
            trials[grid.index(trial.params)] = trial
    return dict(sorted(trials.items()))
