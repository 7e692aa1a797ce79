"""From a model's entry in a manifest to something to call."""

from functools import partial
from typing import Any

from beatforge.analysis.classification import Classifier
from beatforge.runners import runner_class
from beatforge.runners.runtime import Network


def make_runner(role: str, model: dict[str, Any], *networks: Network) -> Any:
    """From a model's entry in a manifest, and its network if it has one."""
    make = partial(runner_class(model["recipe"]), *networks, **model["settings"])
    if role == "classifier":
        return Classifier(make(), model["labels"], **model["calibration"])
    return make(**model.get("calibration", {}))
