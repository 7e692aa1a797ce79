"""Stopping weak trials early, by Optuna's rules.

They take one objective only, so the curves are replayed into a study of their own.
"""

import optuna
from optuna.trial import FrozenTrial, TrialState

STARTUP_TRIALS = 5  # are drawn at random, and the median rule never prunes them


def is_hopeless(curve: dict[int, float], informing: list[FrozenTrial], halving: bool) -> bool:
    """By the median at the same epoch, or by successive halving at epochs 1, 2, 4 and so on."""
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
