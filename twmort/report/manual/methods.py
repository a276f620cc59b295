"""The reference for `twmort.methods`, from its signatures and docstrings."""

import ast
import inspect
import sys
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from twmort import methods
from twmort.methods.results import Result

_WIDTH = 100
_OPENING = """\
# Functions of `twmort.methods`

Every name that `twmort.methods` exports, with its signature, formula and source.
The [toolkit](toolkit.md#arguments) has the rules for arguments, and
[Python and R](python-and-r.md#the-methods) has a tutorial.

```python
from twmort.methods import poisson_limits

print(poisson_limits([0, 3, 120]))
```

`Floats`, `Ints` and `Flags` are NumPy arrays of floats, integers and booleans. A result's `to_frame()` gives it as a
[Polars frame](python-and-r.md#data-frames). `make docs` writes this page from the docstrings.
"""


def methods_page() -> str:
    modules = defaultdict(list)
    for name in methods.__all__:
        modules[getattr(methods, name).__module__].append(name)
    index, entries = [], []
    for module, exported in sorted(modules.items()):
        about = " ".join((sys.modules[module].__doc__ or "").split("\n\n")[0].split())
        index.append(f"- {about} " + ", ".join(f"[`{n}`](#{_anchor(n)})" for n in exported))
        entries.append(f"## Module `{module.rpartition('.')[2]}`\n")
        entries.append(f"```text\n{inspect.getdoc(sys.modules[module])}\n```\n")
        entries += [
            f"### {_title(name)}\n\n```text\n{_entry(getattr(methods, name))}\n```\n"
            for name in exported
        ]
    return "\n".join([_OPENING, *index, "", *entries])


def _title(name: str) -> str:
    """Anchors ignore case, and `Joinpoint` must not take that of `joinpoint`."""
    return f"class `{name}`" if inspect.isclass(getattr(methods, name)) else f"`{name}`"


def _anchor(name: str) -> str:
    return _title(name).replace("`", "").replace(" ", "-").lower()


def _entry(exported: Any) -> str:
    node = _definition(exported)
    if isinstance(node, ast.FunctionDef):
        return _function(node)
    own = [
        _definition(each)
        for each in reversed(exported.__mro__)
        if each.__module__.startswith("twmort.") and each is not Result
    ]
    body = [statement for each in own for statement in each.body]
    fields = list(getattr(exported, "__dataclass_fields__", ()))
    parts = [ast.get_docstring(node), "\n".join(_fields(body, fields)), *_members(body)]
    bases = "" if fields else f"({', '.join(map(ast.unparse, node.bases))})"
    return f"class {node.name}{bases}\n\n" + _indented("\n\n".join(filter(None, parts)))


def _definition(exported: Any) -> ast.FunctionDef | ast.ClassDef:
    """From the source, where annotations still have the names that they were written with."""
    node = ast.parse(inspect.getsource(exported)).body[0]
    assert isinstance(node, ast.FunctionDef | ast.ClassDef), exported
    return node


def _fields(body: list[ast.stmt], fields: list[str]) -> list[str]:
    declared = {
        ast.unparse(each.target): ast.unparse(each)
        for each in body
        if isinstance(each, ast.AnnAssign)
    }
    return [declared[name] for name in fields if not name.startswith("_")]


def _members(body: list[ast.stmt]) -> Iterator[str]:
    latest = {each.name: each for each in body if isinstance(each, ast.FunctionDef)}
    return (_function(each, ".") for name, each in latest.items() if not name.startswith("_"))


def _function(node: ast.FunctionDef, prefix: str = "") -> str:
    returns = ast.unparse(node.returns) if node.returns else "None"
    parameters = _parameters(node.args)[bool(prefix) :]
    head = f"{prefix}{node.name}({', '.join(parameters)}) -> {returns}"
    if any("property" in ast.unparse(each) for each in node.decorator_list):
        head = f"{prefix}{node.name}: {returns}"
    elif len(head) > _WIDTH:
        listed = _indented("".join(f"{each},\n" for each in parameters))
        head = f"{prefix}{node.name}(\n{listed}) -> {returns}"
    about = ast.get_docstring(node)
    gap = "\n" if prefix else "\n\n"
    return head + (gap + _indented(about) if about else "")


def _parameters(arguments: ast.arguments) -> list[str]:
    def written(argument: ast.arg, default: ast.expr | None) -> str:
        return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")

    positional = [*arguments.posonlyargs, *arguments.args]
    defaults = [*[None] * (len(positional) - len(arguments.defaults)), *arguments.defaults]
    found = list(map(written, positional, defaults))
    if arguments.vararg or arguments.kwonlyargs:
        found.append("*" + (ast.unparse(arguments.vararg) if arguments.vararg else ""))
    found += map(written, arguments.kwonlyargs, arguments.kw_defaults)
    return found + ([f"**{ast.unparse(arguments.kwarg)}"] if arguments.kwarg else [])


def _indented(text: str) -> str:
    return textwrap.indent(text, "    ")
