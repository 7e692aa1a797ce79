"""What scoring needs to know of a record's annotations."""

from typing import Protocol

import numpy as np


class ReferenceBeats(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def fs(self) -> float: ...
    @property
    def beats(self) -> np.ndarray: ...  # in samples
    @property
    def labels(self) -> np.ndarray: ...  # AAMI classes
    @property
    def beat_types(self) -> np.ndarray: ...  # WFDB symbols; empty where not known
    @property
    def rhythms(self) -> np.ndarray: ...
    def is_scored(self, samples: np.ndarray) -> np.ndarray: ...


class ReferenceWaves(Protocol):
    @property
    def fs(self) -> float: ...
    @property
    def marks(self) -> np.ndarray: ...  # the onset, peak and end of each wave
    @property
    def complete(self) -> bool: ...  # whether every wave is marked
    def boundary(self, point: str) -> np.ndarray: ...


class RecordedBeats(ReferenceBeats, Protocol):
    @property
    def signal(self) -> np.ndarray: ...


class RecordedWaves(ReferenceWaves, Protocol):
    @property
    def signal(self) -> np.ndarray: ...
