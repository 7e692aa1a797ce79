"""The `search` rule: an Optuna study of one model's settings, on validation records or by folds."""

import json
import logging
import shutil
from itertools import product
from pathlib import Path

import optuna
import pandas as pd
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import TrialState

from beatforge.pipeline.config import Job, Study
from beatforge.pipeline.evaluation.figures import plot_study
from beatforge.pipeline.evaluation.tables import write_table
from beatforge.pipeline.settings import fingerprint
from beatforge.pipeline.training.fitting import DivergedError, fit, kept_epoch
from beatforge.pipeline.training.step import identity

FORMAT = 1
JOURNAL = "journal.log"
OBJECTIVE = "val/f1"
COLUMNS = [
    f"{stage}/{score}"
    for stage in ("train", "val")
    for score in ("f1", "precision", "recall", "accuracy")
]

log = logging.getLogger(__name__)


def search(job: Job, settings: Study, data: Path, work: Path, out: Path, journal: Path) -> None:
    """Try every combination of the space. The journal under `work` remembers finished trials."""
    study = _open(work, fingerprint(settings, identity(job, data)))

    def objective(trial: optuna.Trial) -> float:
        chosen = {key: trial.suggest_categorical(key, texts) for key, texts in space.items()}
        values = {key: settings.space[key][space[key].index(chosen[key])] for key in chosen}
        variant = job.changed(settings.fixed | values)
        folds = variant.folds(settings.folds) if settings.folds else [variant]
        try:
            curves = [fit(fold, data, work / identity(fold, data))[1] for fold in folds]
        except DivergedError as error:  # keeps its row, and is not tried again
            raise optuna.TrialPruned(str(error)) from error
        scores = pd.DataFrame(kept_epoch(each, variant) for each in curves).mean()
        by_class = [name for name in scores.index if name.startswith(f"{OBJECTIVE}_")]
        trial.set_user_attr("scores", scores[COLUMNS + by_class].to_dict())
        log.info("%s: %s %.2f", chosen, OBJECTIVE, scores[OBJECTIVE])
        return scores[OBJECTIVE]

    space = {key: [_text(value) for value in values] for key, values in settings.space.items()}
    grid = [dict(zip(space, values, strict=True)) for values in product(*space.values())]
    _settle_interrupted(study)
    for point in grid:
        if not any(trial.params == point for trial in _finished(study)):
            study.enqueue_trial(point)
            study.optimize(objective, n_trials=1)

    table = pd.DataFrame(
        each.params | each.user_attrs.get("scores", {}) for each in _finished(study)
    )
    table = table.reindex(columns=list(dict.fromkeys([*space, *COLUMNS, *table])))
    write_table(out / "trials.csv", table)
    plot_study(out / "trials.png", table, list(space), job)
    shutil.copyfile(work / JOURNAL, journal)
    for checkpoint in work.glob("*/"):
        shutil.rmtree(checkpoint)
    study.set_user_attr("finished", True)


def _open(work: Path, name: str) -> optuna.Study:
    """Other settings or data get another study in the same journal, so none is lost."""
    work.mkdir(parents=True, exist_ok=True)
    (work / f"{JOURNAL}.lock").unlink(missing_ok=True)  # left by a killed run; ours is the only one
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    storage = JournalStorage(JournalFileBackend(str(work / JOURNAL)))
    # A finished study is asked for again only by force, as after a change of code: start afresh.
    finished = [each for each in storage.get_all_studies() if each.user_attrs.get("finished")]
    name += f"-{1 + sum(each.study_name.startswith(name) for each in finished)}"
    study = optuna.create_study(
        storage=storage, study_name=name, direction="maximize", load_if_exists=True
    )
    study.set_user_attr("format", FORMAT)
    return study


def _settle_interrupted(study: optuna.Study) -> None:
    """Close the trials that a killed run left open. Their successors resume their checkpoints."""
    for _ in study.get_trials(states=[TrialState.WAITING]):
        study.ask()
    for trial in study.get_trials(states=[TrialState.RUNNING]):
        study.tell(trial.number, state=TrialState.FAIL)


def _finished(study: optuna.Study) -> list[optuna.trial.FrozenTrial]:
    return study.get_trials(deepcopy=False, states=[TrialState.COMPLETE, TrialState.PRUNED])


def _text(value: object) -> str:
    """Optuna stores plain choices only, and a setting may be a list."""
    return value if isinstance(value, str) else json.dumps(value)
