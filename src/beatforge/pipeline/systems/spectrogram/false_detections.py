"""The examples of the non-QRS class."""

import numpy as np

from beatforge.pipeline.data.records import Record
from beatforge.runners.qvat import Qvat
from beatforge.scoring.matching import compare


def find(record: Record, k: float) -> np.ndarray:
    found = Qvat(k)(record.signal, record.fs)
    return found[compare(record, found).extra]
