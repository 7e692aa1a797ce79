"""How the models of each role are checked and scored, whatever their system.

sets.py        what the other two read: `validation_sets`, `test_lists` and `test_sets`
validation.py  `Validation`, whose `score` gives the F1 that gates and studies go by
evaluation.py  `evaluate`, the final scores on the test lists
"""

import importlib
from types import ModuleType


def role_part_name(role: str, name: str) -> str:
    return f"{__name__}.{role}.{name}"


def role_part(role: str, name: str) -> ModuleType:
    return importlib.import_module(role_part_name(role, name))
