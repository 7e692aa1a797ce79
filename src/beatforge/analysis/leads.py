"""The leads of a user's signal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis.signals import Signal, as_signal
from beatforge.errors import InputError
from beatforge.limits import check_channels


@dataclass(frozen=True)
class Leads:
    """Each is checked as it is asked for, so that a long recording is copied a lead at a time."""

    columns: list[ArrayLike]
    fs: float

    @classmethod
    def of(cls, values: ArrayLike, fs: float) -> "Leads":
        """From one lead, or from (samples, leads)."""
        try:
            array = np.asanyarray(values)
        except ValueError:  # `as_vector` names the cause
            return cls([values], fs)
        if array.ndim < 2 or array.size in (0, max(array.shape)):
            return cls([values], fs)
        if array.ndim > 2 or array.shape[0] < array.shape[1]:
            raise InputError(f"the signal has shape {array.shape}; pass (samples, leads)")
        check_channels(array.shape[1])
        return cls(list(array.T), fs)

    def __len__(self) -> int:
        return len(self.columns)

    def __getitem__(self, index: int) -> Signal:
        return as_signal(self.columns[index], self.fs)
