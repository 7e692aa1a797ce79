"""The leads of a user's signal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis.signals import Signal, as_column, as_signal
from beatforge.errors import InputError
from beatforge.limits import check_channels


@dataclass(frozen=True)
class Leads:
    """The caller's own arrays. Only a block at a time is checked, and perhaps copied."""

    columns: list[np.ndarray]
    fs: float

    @classmethod
    def of(cls, values: ArrayLike, fs: float) -> "Leads":
        """From one lead, or from (samples, leads)."""
        try:
            array = np.asanyarray(values)
        except ValueError:  # `as_vector` names the cause
            array = np.empty(0)
        if array.ndim < 2 or array.size in (0, max(array.shape)):
            return cls([as_column(values)], fs)
        if array.ndim > 2 or array.shape[0] < array.shape[1]:
            raise InputError(f"the signal has shape {array.shape}; pass (samples, leads)")
        check_channels(array.shape[1])
        return cls(list(array.T), fs)

    def signals(self, block: slice) -> list[Signal]:
        return [as_signal(each[block], self.fs) for each in self.columns]
