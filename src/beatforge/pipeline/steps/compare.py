"""The `compare_*` rules: the models of a role side by side."""

from pathlib import Path

import pandas as pd

from beatforge.pipeline.results.figures.noise import plot_noise
from beatforge.pipeline.results.tables import read_scores, write_metrics, write_table
from beatforge.pipeline.steps.roles.classifier.sets import AT_REFERENCE, BY_BEAT


def compare_detectors(evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
    """Put the detectors' scores side by side."""
    keys = ["set", "noise", "snr_db"]
    tables = {name: pd.read_csv(folder / "pooled.csv") for name, folder in evaluations.items()}
    table = next(iter(tables.values()))[keys].assign(**{n: t["f1"] for n, t in tables.items()})
    write_table(out / "f1.csv", table)
    metrics = {name: read_scores(folder) for name, folder in evaluations.items()}
    write_metrics(out, metrics, simulated)
    plot_noise(out / "noise.png", table, list(tables), simulated)


def compare_classifiers(evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
    """Put the classifiers' scores at the reference positions side by side."""
    metrics = {name: read_scores(folder) for name, folder in evaluations.items()}
    columns, rows = ["accuracy", "mean_f1"], []
    for name, scores in metrics.items():
        split, key = ("beat", BY_BEAT) if BY_BEAT in scores else ("patient", AT_REFERENCE)
        rows.append([name, split, *(scores[key][column] for column in columns)])
    write_table(out / "protocols.csv", pd.DataFrame(rows, columns=["model", "split_by", *columns]))
    write_metrics(out, metrics, simulated)


def compare_delineators(evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
    """Gather the delineators' scores, and put the forms of the ConvBiLSTM side by side."""
    metrics = {name: read_scores(folder) for name, folder in evaluations.items()}
    rows = [
        (name, group, each["cycles"], each["mean_f1"])
        for name, scores in metrics.items()
        for group, each in scores.items()
        if "cycles" in each
    ]
    write_table(
        out / "cycles.csv", pd.DataFrame(rows, columns=["model", "set", "cycles", "mean_f1"])
    )
    write_metrics(out, metrics, simulated)
