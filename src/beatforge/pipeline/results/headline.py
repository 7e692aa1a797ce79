"""The few scores that stand for each model."""

import json
from pathlib import Path
from typing import Any

SHIPPED_MEASURES = {  # by role: a name, and its place in the model's metrics.json
    "detector": {"f1_em_0dB": "stress_em_0dB.f1"},
    "classifier": {"s_f1": "mitdb.S.f1", "v_f1": "mitdb.V.f1", "svdb_f1": "svdb.mean_f1"},
    "delineator": {"f1_all_leads": "ludb.f1"},
    "rhythm": {"s_f1": "classes.mitdb.S.f1", "v_f1": "classes.mitdb.V.f1"},
}
MAIN = (  # the first of these that a model has
    "afdb.f1",
    "cudb_and_vfdb.f1",
    "fibrillation.mitdb.f1",
    "challenge-2017.f1",
    "mitdb.f1",
    "mitdb.mean_f1",
    "ludb_ii.f1",
    "unseen_patients.mean_f1",
    "by_beat.mean_f1",
)


def headline_scores(
    evaluations: dict[str, Path], roles: dict[str, str]
) -> dict[str, dict[str, float]]:
    """The main F1 of each model that has been scored, and a few more of those in `roles`."""
    extra = {name: SHIPPED_MEASURES.get(role, {}) for role, name in roles.items()}
    headlines = {}
    for name, folder in evaluations.items():
        if (path := folder / "metrics.json").exists():
            metrics = json.loads(path.read_bytes())
            main = next((place for place in MAIN if _at(metrics, place) is not None), MAIN[0])
            found = {
                key: _at(metrics, at) for key, at in {"f1": main, **extra.get(name, {})}.items()
            }
            headlines[name] = {key: value for key, value in found.items() if value is not None}
    return headlines


def _at(metrics: Any, place: str) -> Any:
    for key in place.split("."):
        metrics = (metrics or {}).get(key)
    return metrics
