"""The signal of `bf_self_test`, and what the Python stream finds in it."""

from itertools import product
from typing import Any

import numpy as np

from beatforge.pipeline.export.firmware.tables import c_array, c_defines
from beatforge.pipeline.steps.firmware.events import events_of, switched

FS, BEATS, LENGTH = 100, 10, 83
WAVES = ((22, 2.5, 120), (38, 1.2, 1000), (41, 1.2, -200), (64, 5, 250))  # place, width and height
WAYS = product((["CLASSIFIER"], ["AF"], []), (["VF"], []), (["NETWORK"], []))
SWITCHED_OFF = [{part for each in way for part in each} for way in WAYS]


def self_test_tables(models: dict[str, Any], qvat_k: float) -> list[str]:
    """For each setting of the switches, in the order that the library counts them."""
    places = np.arange(LENGTH)
    beat = np.rint(
        sum(size * np.exp(-(((places - at) / width) ** 2) / 2) for at, width, size in WAVES)
    )
    totals = []
    for off in SWITCHED_OFF:
        events = events_of(switched(models, off, qvat_k), np.tile(beat, BEATS), FS)
        found = [(1, each.sample, each.confidence) for each in events if each.kind == "beat"]
        totals += np.reshape(found, (-1, 3)).sum(axis=0, dtype=int).tolist()
    return [
        *c_defines({"TEST_FS": FS, "TEST_BEATS": BEATS}),
        c_array("int16_t", "test_beat", beat.astype(int)),
        c_array("int32_t", "test_totals", totals),
    ]
