"""The source files that a step runs: what its modules import, read without running them."""

import ast
import os
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from beatforge.errors import InputError
from beatforge.pipeline.config.places import FIRMWARE, PACKAGE

# Nothing in these can change a result, and most steps import them. The first two are tables of
# names, which gain a line with each new function or system.
INERT = {
    "beatforge",
    "beatforge.runners",
    "beatforge.errors",
    "beatforge.io.atomic",
    "beatforge.pipeline.config.places",
    "beatforge.pipeline.progress",
}


def code_of(modules: Iterable[str]) -> set[Path]:
    found, waiting = set[str](), list(modules)
    while waiting:
        if (name := waiting.pop()) not in found | INERT:
            found.add(name)
            waiting += [name.rpartition(".")[0], *_imports(name)]
    return {path for name in found if (path := source_of(name))}


def undeclared(imported: Iterable[str], declared: Collection[Path]) -> list[str]:
    """The package's modules among `imported` that are not in `declared`."""
    own = (name for name in imported if name.startswith("beatforge.") and name not in INERT)
    return sorted(name for name in own if source_of(name) not in declared)


@cache
def source_of(module: str) -> Path | None:
    path = PACKAGE.parent.joinpath(*module.split("."))
    # By listing, since some file systems would take the class `Stream` for the module `stream`.
    listed = os.listdir(path.parent) if path.parent.is_dir() else []  # noqa: PTH208
    if f"{path.name}.py" in listed:
        return path.with_suffix(".py")
    return path / "__init__.py" if path.name in listed and (path / "__init__.py").exists() else None


@cache
def _imports(module: str) -> list[str]:
    if not (path := source_of(module)):
        return []
    try:
        nodes = list(_statements(ast.parse(path.read_bytes(), path)))
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None
    names = [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    for node in (node for node in nodes if isinstance(node, ast.ImportFrom)):
        origin = resolve_name("." * node.level + (node.module or ""), package)
        names += [origin, *(f"{origin}.{each.name}" for each in node.names)]
    return [name for name in names if name.startswith("beatforge.") and source_of(name)]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, but several times as fast, since no expression holds an import."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


def files_in(path: Path) -> list[Path]:
    """A file itself, or all in a folder but hidden ones."""
    inside = path.rglob("[!.]*") if path.is_dir() else [path]
    return sorted(each for each in inside if each.is_file())


def label(path: Path) -> str:
    """A file's path in a checkout, wherever the package is installed."""
    for root, prefix in ((FIRMWARE, "firmware"), (PACKAGE, "src/beatforge"), (Path.cwd(), "")):
        if path.is_relative_to(root):
            return (prefix / path.relative_to(root)).as_posix()
    return path.as_posix()
