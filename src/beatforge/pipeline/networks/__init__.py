"""One plain `nn.Module` a file. params.yaml names the file; its class is called `Network`."""

import importlib
import pkgutil

from torch import nn

from beatforge.errors import InputError, suggest
from beatforge.pipeline import config
from beatforge.pipeline.outside import network_source


def build_network(settings: config.Network) -> nn.Module:
    return _class_of(settings)(**settings.model_dump(exclude={"name"}))


def _class_of(settings: config.Network) -> type[nn.Module]:
    if not settings.is_users:
        names = [each.name for each in pkgutil.iter_modules(__path__) if each.name[0] != "_"]
        if settings.name not in names:
            raise InputError(f"name: no network {settings.name!r}; {suggest(settings.name, names)}")
        return importlib.import_module(f"{__name__}.{settings.name}").Network
    source, (module, name) = network_source(settings), settings.name.split(":")
    found = getattr(importlib.import_module(module), name, None)
    if not (isinstance(found, type) and issubclass(found, nn.Module)):
        raise InputError(f"name: {source} has no nn.Module called {name}")
    return found
