"""The Optuna journal of a study: the one that its jobs share, and the copy that is published."""

import tempfile
from pathlib import Path
from typing import Any, Literal

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.studies import Study
from beatforge.pipeline.training.attempt import Attempt

FORMAT = 3
JOURNAL = "journal.log"


def open_study(work: Path, attempt: Attempt, settings: Study) -> optuna.Study:
    """Open the study of this attempt. Other settings, data or code begin another in the journal."""
    work.mkdir(parents=True, exist_ok=True)
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    storage = _storage(work)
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


def publish(work: Path, current: optuna.Study, first: list[FrozenTrial], path: Path) -> None:
    """Copy the journal with each study under the file's name, and the `first` trials in that order.

    Optuna numbers trials as they end, which would differ from run to run.
    """
    storage, numbers = _storage(work), [each.number for each in first]
    names = [n for n in optuna.get_all_study_names(storage) if n != current.study_name]
    titles = {name: f"{path.stem}, earlier {number}" for number, name in enumerate(names, 1)}
    with tempfile.TemporaryDirectory() as folder:
        target = _storage(Path(folder))
        for name, title in ({current.study_name: path.stem} | titles).items():
            study = optuna.load_study(study_name=name, storage=storage)
            copy = optuna.create_study(
                storage=target, study_name=title, directions=study.directions
            )
            for key, value in study.user_attrs.items():
                copy.set_user_attr(key, value)
            if name in titles:
                copy.add_trials(study.trials)
            else:
                copy.add_trials([*first, *(n for n in study.trials if n.number not in numbers)])
        write_atomically(path, Path(folder, JOURNAL).read_bytes())


def _storage(folder: Path) -> JournalStorage:
    return JournalStorage(JournalFileBackend(str(folder / JOURNAL)))
