"""Fingerprints of the code that a part of the library can reach.

A module is split into its top-level definitions. A definition reaches those that it names, in its
own module or through imports. Comments, docstrings and layout play no part. Naming too much only
costs a recomputation, so every doubt is settled that way.
"""

import ast
import hashlib
import json
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import packages_distributions, version
from pathlib import Path

from twmort.resources import PACKAGE, file_bytes, resource

# A module, and one of its names or None for all of it.
Place = tuple[str, str | None]

# Naming these reaches nothing. Settings come in by value, and progress moves no figure.
_BOUNDARIES: set[Place] = {("twmort.settings", "Settings"), ("twmort.progress", None)}
# The files that a definition reads, by their folder and a pattern.
_READS: dict[Place, tuple[str, str]] = {
    ("twmort.reference.files", "_FOLDER"): ("reference", "data/*"),
}
# The definitions that import a whole package, to find what it declares.
_DISCOVERS: dict[Place, str] = {
    ("twmort.datasets", "_discover"): "twmort.datasets",
    ("twmort.sources.layouts", "layouts"): "twmort.sources",
}
# Libraries that the ones named in the code work through.
_BEHIND = {"statsmodels": ("scipy", "pandas"), "great_expectations": ("pandas",)}

# Each scope's fingerprint, which is fixed for as long as the code is. A run keeps them in its home.
known: dict[str, str] = {}
# Python 3.11's parser fails if two threads are in it at once.
_PARSING = threading.Lock()


@dataclass
class _Module:
    """`always` is the code that runs on import and defines no name."""

    definitions: dict[str, list[ast.stmt]] = field(default_factory=dict)
    imports: dict[str, Place] = field(default_factory=dict)
    always: list[ast.stmt] = field(default_factory=list)


def scoped_fingerprint(*roots: str, files: Iterable[str] = ()) -> str:
    """Changes when the code that `roots` can reach does, or a library that it uses, or one of `files`.

    A root is a package, a module, or `module:name`. `files` are patterns such as `sql/core/*.sql`,
    in sql/ or expectations/.
    """
    files = sorted(files)
    scope = " ".join([*sorted(roots), *files])
    if scope not in known:
        with _PARSING:
            known[scope] = _fingerprint(roots, files)
    return known[scope]


def _fingerprint(roots: Iterable[str], files: Iterable[str]) -> str:
    reached = _reach(place for root in roots for place in _places(root))
    parts = {
        f"{module}:{name}": _text((module, name)) for module, name in reached if _is_ours(module)
    }
    libraries = {module.partition(".")[0] for module, _ in reached if not _is_ours(module)}
    libraries |= {behind for library in libraries for behind in _BEHIND.get(library, ())}
    parts |= {name: _version(name) for name in libraries - sys.stdlib_module_names}
    patterns = [(resource(p.split("/", 1)[0]), p.split("/", 1)[1]) for p in files]
    patterns += [(PACKAGE / _READS[p][0], _READS[p][1]) for p in _READS.keys() & reached]
    for folder, pattern in patterns:
        for path in filter(Path.is_file, folder.glob(pattern)):
            parts[path.relative_to(folder.parent).as_posix()] = _file_text(path)
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def _places(root: str) -> list[Place]:
    module, _, name = root.partition(":")
    path = _path(module)
    if path is None or (name and name not in _parse(module).definitions | _parse(module).imports):
        raise LookupError(f"there is no {root} to take a fingerprint of")
    if name or path.name != "__init__.py":
        return [(module, name or None)]
    inside = (file.relative_to(path.parent).with_suffix("") for file in path.parent.rglob("*.py"))
    return [(".".join([module, *file.parts]).removesuffix(".__init__"), None) for file in inside]


def _reach(roots: Iterable[Place]) -> set[Place]:
    waiting = list(roots)
    reached = set(waiting)
    while waiting:
        for place in _named_by(waiting.pop()):
            if place not in reached and not {place, (place[0], None)} & _BOUNDARIES:
                reached.add(place)
                waiting.append(place)
    return reached


@cache
def _named_by(place: Place) -> frozenset[Place]:
    """The name "" stands for the module's code that always runs."""
    name, wanted = place
    if not _is_ours(name):
        return frozenset()
    module = _parse(name)
    if wanted is None:
        return frozenset((name, each) for each in ("", *module.definitions, *module.imports))
    found = {(name, ""), *([module.imports[wanted]] if wanted in module.imports else [])}
    for statement in module.definitions.get(wanted, []) if wanted else module.always:
        found.update(_named_in(statement, name))
    if place in _DISCOVERS:
        found.update(_places(_DISCOVERS[place]))
    return frozenset(found)


def _named_in(node: ast.AST, name: str) -> Iterator[Place]:
    module = _parse(name)
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield from _imported(node).values()
    elif isinstance(node, ast.Name) and node.id in module.definitions.keys() | module.imports:
        yield name, node.id
    elif inner := _in_module(node, module):
        yield inner
    else:
        for child in ast.iter_child_nodes(node):
            yield from _named_in(child, name)


def _in_module(node: ast.AST, module: _Module) -> Place | None:
    """`values.year` reaches that one definition, and not the whole of `values`."""
    if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
        other, name = module.imports.get(node.value.id, ("", ""))
        if name is None and _is_ours(other):
            return _member(other, node.attr)
    return None


def _imported(node: ast.Import | ast.ImportFrom) -> dict[str, Place]:
    if isinstance(node, ast.Import):
        return {a.asname or a.name.partition(".")[0]: (a.name, None) for a in node.names}
    if node.level or any(alias.name == "*" for alias in node.names):
        raise SyntaxError(f"fingerprints follow only absolute, named imports: {ast.unparse(node)}")
    return {a.asname or a.name: _member(node.module or "", a.name) for a in node.names}


def _member(module: str, name: str) -> Place:
    """A package's own name comes before a module of that name, as it does on import."""
    if _is_ours(module) and _path(f"{module}.{name}") and name not in _bound(module):
        return f"{module}.{name}", None
    return module, name


@cache
def _bound(module: str) -> set[str]:
    """The names that a package takes from its own modules, or defines."""
    names = set()
    for statement in _tree(module).body:
        if isinstance(statement, ast.ImportFrom) and statement.module != module:
            names |= {alias.asname or alias.name for alias in statement.names}
        names |= set(_defined(statement))
    return names


@cache
def _parse(name: str) -> _Module:
    module = _Module()
    for statement in _tree(name).body:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            module.imports |= _imported(statement)
        elif names := _defined(statement):
            for each in names:
                module.definitions.setdefault(each, []).append(statement)
        else:
            module.always.append(statement)
    return module


def _defined(statement: ast.stmt) -> list[str]:
    """Nothing for a statement such as `TABLE[key] = 1`, which therefore always counts."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    targets = getattr(statement, "targets", [])
    if isinstance(statement, ast.AnnAssign | ast.AugAssign):
        targets = [statement.target]
    names = [each for target in targets for each in getattr(target, "elts", [target])]
    return [each.id for each in names] if all(isinstance(n, ast.Name) for n in names) else []


@cache
def _tree(module: str) -> ast.Module:
    path = _path(module)
    assert path, module
    return ast.parse(file_bytes(path))


@cache
def _text(place: Place) -> str:
    name, wanted = place
    module = _parse(name)
    if wanted is None:
        return ""
    statements = module.definitions.get(wanted, []) if wanted else module.always
    for node in (node for statement in statements for node in ast.walk(statement)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            node.body = [each for each in node.body if not _is_docstring(each)]
    dumps = [ast.dump(each) for each in statements if not _is_docstring(each)]
    return hashlib.sha256(repr((dumps, module.imports.get(wanted))).encode()).hexdigest()


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _file_text(path: Path) -> str:
    """Without the lines that are only a comment, in the kinds of file that have them."""
    mark = {".sql": b"--", ".yml": b"#", ".toml": b"#"}.get(path.suffix)
    lines = file_bytes(path).splitlines()
    kept = [line for line in lines if not (mark and line.lstrip().startswith(mark))]
    return hashlib.sha256(b"\n".join(kept)).hexdigest()


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == PACKAGE.name


@cache
def _path(module: str) -> Path | None:
    base = PACKAGE.parent.joinpath(*module.split("."))
    return next(filter(Path.is_file, (base / "__init__.py", base.with_suffix(".py"))), None)


@cache
def _version(library: str) -> str:
    with suppress(ModuleNotFoundError):
        return version(library)
    return " ".join(map(version, sorted(packages_distributions().get(library, []))))
