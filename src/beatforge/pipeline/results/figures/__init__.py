"""The pipeline's figures."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure


def new_figure(count: int, width: float = 4.5) -> tuple[Figure, list[Axes]]:
    figure = Figure((width * count, 3.4), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def save_figure(figure: Figure, path: Path, title: str, simulated: bool) -> None:
    for panel in figure.axes:
        panel.grid(alpha=0 if panel.images else 0.3)
    figure.suptitle(f"{title} (simulated data)" if simulated else title)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100, metadata={"Software": None})
