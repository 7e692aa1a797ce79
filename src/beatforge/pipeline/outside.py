"""Files beyond params.yaml that a model depends on: a user's network, and weights to start from."""

import hashlib
import importlib.util
import os
import sys
from pathlib import Path

from beatforge.analysis.release import load_release
from beatforge.errors import InputError
from beatforge.pipeline.config import Job, Network, NeuralModel

SHIPPED = "shipped"


def network_source(network: Network) -> Path:
    """The module of `module:Class`, which is installed or lies in the working folder."""
    module = network.name.partition(":")[0]
    if (here := os.fspath(Path.cwd())) not in sys.path:
        sys.path.append(here)
    try:
        spec = importlib.util.find_spec(module)
    except ImportError:
        spec = None
    if not spec or not spec.origin:
        raise InputError(f"no module {module!r} is installed, or lies in {here}")
    return Path(spec.origin)


def starting_weights(model: NeuralModel) -> bytes:
    if model.start_from != SHIPPED:
        if not Path(str(model.start_from)).is_file():
            raise InputError(f"start_from: there is no file {model.start_from}")
        return Path(str(model.start_from)).read_bytes()
    release = load_release()
    for entry in release.manifest["models"].values():
        if entry["recipe"] == model.recipe:
            return release.files[entry["builds"]["weights"]["file"]]
    raise InputError(f"start_from: no model of the recipe {model.recipe} is shipped")


def outside_hashes(job: Job) -> list[str]:
    if not isinstance(job.model, NeuralModel):
        return []
    contents = [starting_weights(job.model)] if job.model.start_from else []
    if job.model.network.is_users:
        contents.append(network_source(job.model.network).read_bytes())
    return [hashlib.sha256(each).hexdigest() for each in contents]
