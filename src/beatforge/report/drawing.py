"""Numbers as SVG paths and axes."""

from dataclasses import dataclass

import numpy as np

TICK_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
TIME_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 86400, 172800)


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    start: float  # where `low` is drawn
    end: float
    steps: tuple[int, ...] = TICK_STEPS
    most_ticks: int = 6
    origin: float = 0  # ticks fall where this plus the value is round

    def __call__(self, values: np.ndarray | float) -> np.ndarray:
        share = (np.asarray(values) - self.low) / (self.high - self.low)
        return np.round(self.start + share * (self.end - self.start), 1)

    @property
    def ticks(self) -> list[float]:
        fitting = (step for step in self.steps if (self.high - self.low) / step <= self.most_ticks)
        step = next(fitting, self.steps[-1])
        low, high = self.origin + self.low, self.origin + self.high
        return (step * np.arange(np.ceil(low / step), high // step + 1) - self.origin).tolist()


def line(x: np.ndarray, y: np.ndarray) -> str:
    """A path that breaks at NaN, in whole units and relative steps, which take the least space."""
    parts = []
    for piece in np.ma.clump_unmasked(np.ma.masked_invalid(y)) if len(y) else ():
        points = np.rint([x[piece], y[piece]]).astype(np.int64).T
        steps = " ".join(map(str, np.diff(points, axis=0).ravel().tolist())) or "0 0"
        parts.append(f"M{points[0, 0]} {points[0, 1]}l{steps}")
    return "".join(parts).replace(" -", "-")


def dots(x: np.ndarray, y: np.ndarray) -> str:
    """A path with one dot for each unit of area that holds a point."""
    points = np.column_stack([x, y])
    cells = np.unique(np.rint(points[np.isfinite(points).all(axis=1)]).astype(np.int64), axis=0)
    return "".join(f"M{a} {b}h0" for a, b in cells.tolist())
