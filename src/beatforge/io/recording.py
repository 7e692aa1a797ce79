"""Reading one lead of a recording."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from beatforge.errors import InputError


def default_channel(leads: Sequence[str]) -> int:
    return leads.index("MLII") if "MLII" in leads else 0

def read(): ...
