"""One plain `nn.Module` a file. params.yaml names the file; its class is called `Network`."""

import importlib
import pkgutil

from torch import nn

from beatforge.errors import InputError, suggest
from beatforge.pipeline import config


def build_network(settings: config.Network) -> nn.Module:
    names = [each.name for each in pkgutil.iter_modules(__path__) if not each.name.startswith("_")]
    if settings.name not in names:
        raise InputError(f"name: no network {settings.name!r}; {suggest(settings.name, names)}")
    module = importlib.import_module(f"{__name__}.{settings.name}")
    return module.Network(**settings.model_dump(exclude={"name"}))
