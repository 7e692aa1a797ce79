"""Fingerprints of the code that a step can run, read from the source without running it.

From the step's function, names are followed to the functions, classes and constants that they
stand for. Comments, docstrings, formatting and messages are left out.
"""

import ast
import hashlib
import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

from beatforge.errors import InputError
from beatforge.pipeline.config.places import PACKAGE

# Modules that cannot change a result: the registry of systems, and the wording of errors.
IGNORED = {PACKAGE / "runners" / "__init__.py", PACKAGE / "errors.py"}
# A statement that calls one of these only shows something.
MESSAGES = {"log", "print", "report", "log_curves"}


@dataclass(eq=False)
class Definition:
    """A function, class or constant; or the rest of a module, which runs when it is imported."""

    module: "Module"
    nodes: list[ast.stmt] = field(default_factory=list)
    names: set[str] = field(default_factory=set)  # that it uses, such as `np.fft.rfft`
    attributes: set[str] = field(default_factory=set)
    hooks: dict[str, "Definition"] = field(default_factory=dict)  # methods that count apart

    @cached_property
    def text(self) -> str:
        """The same in every version of Python. Making it fills `names` and `attributes`."""
        text = self._spell(self.nodes)
        roots = sorted({name.partition(".")[0] for name in self.names})
        return text + str([sorted(self.module.imports.get(root, ())) for root in roots])

    def _spell(self, node: Any) -> str:
        if isinstance(node, list):
            return ",".join(self._spell(each) for each in node if not _is_idle(each))
        if not isinstance(node := _without_message(node), ast.AST):
            return repr(node)
        if name := _dotted(node):
            self.names.add(name)
            return name
        if isinstance(node, ast.Attribute):
            self.attributes.add(node.attr)
        fields = ((key, value) for key, value in ast.iter_fields(node) if value not in (None, []))
        spelled = (f"{key}={text}" for key, value in fields if (text := self._spell(value)))
        return f"{type(node).__name__}({' '.join(spelled)})"


class Module:
    def __init__(self, path: Path, hooks: Collection[str]) -> None:
        self.path, self.body = path, Definition(self)
        self.definitions: dict[str, Definition] = {}
        self.imports: dict[str, set[str]] = defaultdict(set)  # what each name may be bound to
        try:
            tree = ast.parse(path.read_bytes(), path)
        except SyntaxError as error:
            raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None
        for alias, target in self._imported(tree):
            self.imports[alias].add(target)
        for node in tree.body:
            name = _defined_name(node)
            own = self.definitions.setdefault(name, Definition(self)) if name else self.body
            own.nodes.append(node)
            if isinstance(node, ast.ClassDef):
                apart = {n: each for each in node.body if (n := _defined_name(each)) in hooks}
                own.hooks |= {str(n): Definition(self, [each]) for n, each in apart.items()}
                node.body = [each for each in node.body if each not in apart.values()]

    def _imported(self, parent: ast.AST) -> Iterator[tuple[str, str]]:
        for node in ast.iter_child_nodes(parent):
            if isinstance(node, ast.Import):
                for each in node.names:
                    root = each.name.partition(".")[0]
                    yield (each.asname, each.name) if each.asname else (root, root)
            elif isinstance(node, ast.ImportFrom):
                origin = "." * node.level + (node.module or "")
                if node.level and self.path.is_relative_to(PACKAGE):
                    package = self.path.relative_to(PACKAGE.parent).parent.parts
                    origin = resolve_name(origin, ".".join(package))
                yield from ((e.asname or e.name, f"{origin}.{e.name}") for e in node.names)
            elif not isinstance(node, ast.expr) and not _is_for_typing(node):
                yield from self._imported(node)


class Code:
    """Reads each file once. A method named in `hooks` counts only for code that names it."""

    def __init__(self, hooks: Collection[str] = ()) -> None:
        self.hooks = hooks
        self._modules: dict[Path, Module] = {}
        self._places: dict[str, tuple[Path | None, list[str]]] = {}
        self._used: dict[Definition, list[Definition]] = {}

    def hashes(
        self, names: Iterable[str], files: Iterable[Path] = (), uncalled: Iterable[str] = ()
    ) -> dict[Path, str]:
        """By file, a hash of what the dotted `names` and the user's `files` can reach."""
        skipped = {each for name in uncalled for each in self._find(name)}
        waiting = [each for name in names for each in self._find(name)]
        waiting += [each for path in files for each in self._members(self._module(path), [])]
        reached, attributes, hooks = set[Definition](), set[str](), list[tuple[str, Definition]]()
        while waiting:
            if (each := waiting.pop()) not in reached and each not in skipped:
                reached.add(each)
                waiting += self._used_by(each)
                attributes |= each.attributes
                hooks += each.hooks.items()
            if not waiting:
                waiting = [own for name, own in hooks if name in attributes and own not in reached]
        texts = defaultdict(list)
        for each in reached:
            texts[each.module.path].append(each.text)
        return {
            path: hashlib.sha256("\n".join(sorted(own)).encode()).hexdigest()[:12]
            for path, own in texts.items()
        }

    def unforeseen(self, loaded: Iterable[str], files: Iterable[Path]) -> list[str]:
        """Those `loaded` modules of the package that no chain of imports from `files` leads to."""
        waiting, found = list(files), set[Path]()
        while waiting:
            if (path := waiting.pop()) not in found:
                found.add(path)
                targets = set[str]().union(*self._module(path).imports.values())
                waiting += [source for each in targets if (source := self._place(each)[0])]
        sources = {name: self._place(name)[0] for name in loaded}
        modules = {name: path for name, path in sources.items() if path and path.stem != "__init__"}
        return sorted(name for name, path in modules.items() if path not in found)

    def _used_by(self, user: Definition) -> list[Definition]:
        if user not in self._used:
            _ = user.text
            chains = [name.split(".") for name in user.names]
            user.attributes.update(part for chain in chains for part in chain[1:])
            used = [each for chain in chains for each in self._members(user.module, chain)]
            self._used[user] = [user.module.body, *used]
        return self._used[user]

    def _find(self, name: str) -> list[Definition]:
        path, rest = self._place(name)
        if not path or path in IGNORED:
            return []
        return [self._module(path).body, *self._members(self._module(path), rest)]

    def _members(self, module: Module, chain: list[str]) -> list[Definition]:
        """What a dotted name stands for in `module`. With no name, that is all of it."""
        if not chain:
            imported = [each for name in module.imports for each in self._reexported(module, name)]
            return [module.body, *module.definitions.values(), *imported]
        own = [module.definitions[chain[0]]] if chain[0] in module.definitions else []
        targets = (".".join([each, *chain[1:]]) for each in module.imports.get(chain[0], ()))
        return own + [each for target in targets for each in self._find(target)]

    def _reexported(self, module: Module, name: str) -> list[Definition]:
        """A module that is reached whole may be asked for a name that it only imports."""
        return [each for n in module.imports[name] if self._place(n)[1] for each in self._find(n)]

    def _module(self, path: Path) -> Module:
        if path not in self._modules:
            self._modules[path] = Module(path, self.hooks)
        return self._modules[path]

    def _place(self, name: str) -> tuple[Path | None, list[str]]:
        """The package's file that holds a dotted name, and the parts of the name inside it."""
        if name not in self._places:
            self._places[name] = _locate(name.split("."))
        return self._places[name]


def _locate(parts: list[str]) -> tuple[Path | None, list[str]]:
    if parts[0] != PACKAGE.name:
        return None, []
    folder, rest = PACKAGE, parts[1:]
    while rest:
        # By listing, since some file systems would take the class `Stream` for the folder `stream`.
        listed = os.listdir(folder)  # noqa: PTH208
        if f"{rest[0]}.py" in listed:
            return folder / f"{rest[0]}.py", rest[1:]
        if rest[0] not in listed or not (folder / rest[0] / "__init__.py").exists():
            break
        folder, rest = folder / rest[0], rest[1:]
    return folder / "__init__.py", rest


def _defined_name(node: ast.stmt) -> str | None:
    """Of a function, a class, or a constant in capitals."""
    match node:
        case ast.FunctionDef(name) | ast.ClassDef(name):
            return name
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
            return name if name.isupper() and not name.startswith("_") else None
    return None


def _dotted(node: ast.AST) -> str | None:
    if isinstance(node, ast.Attribute):
        return (owner := _dotted(node.value)) and f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


def _is_for_typing(node: ast.AST) -> bool:
    return isinstance(node, ast.If) and _dotted(node.test) == "TYPE_CHECKING"


def _is_idle(node: Any) -> bool:
    """Whether a statement is a docstring, a message, an import or the making of a logger."""
    match node:
        case ast.Expr(ast.Call(function)):
            return (_dotted(function) or "").partition(".")[0] in MESSAGES
        case ast.Expr(ast.Constant()) | ast.Pass() | ast.Import() | ast.ImportFrom():
            return True
        case ast.Assign([ast.Name("log")]):
            return True
    return isinstance(node, ast.AST) and _is_for_typing(node)


def _without_message(node: Any) -> Any:
    """A `raise` keeps only its class, and a loop that shows its progress only its items."""
    match node:
        case ast.Raise(ast.Call(error)):
            return ast.Raise(error, None)
        case ast.Call(ast.Name("track"), [items, *_]):
            return items
    return node
