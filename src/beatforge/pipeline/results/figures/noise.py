"""Detection in noise."""

from pathlib import Path

import pandas as pd

from beatforge.pipeline.results.figures import new_figure, save_figure

NOISE_NAMES = {
    "em": "electrode motion",
    "ma": "muscle",
    "bw": "baseline wander",
    "mains": "mains hum",
}


def plot_noise(path: Path, table: pd.DataFrame, models: list[str], simulated: bool) -> None:
    groups = list(table.dropna(subset="noise").groupby(["set", "noise"], sort=False))
    figure, panels = new_figure(len(groups), width=2.8)
    for panel, ((group, kind), rows) in zip(panels, groups, strict=True):
        for model in models:
            panel.plot(rows["snr_db"], rows[model], ".-", label=model)
        title = "official nstdb records" if group == "nstdb" else NOISE_NAMES[kind]
        panel.set(title=title, xlabel="SNR (dB)", ylim=(50, 101))
    panels[0].set_ylabel("F1 (%)")
    panels[0].legend(loc="lower right")
    save_figure(figure, path, "Detection in noise", simulated)
