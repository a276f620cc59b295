"""A commented `twmort.toml`, from the settings' own declarations."""

import json
import re
import textwrap
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import SecretStr
from pydantic.fields import FieldInfo

from twmort.settings import Settings
from twmort.settings.section import Section

_WIDTH = 100
_OPENING = """\
## twmort's settings, each at its default. To change one, take the "# " off its line.
## To see first what that would change: twmort run --draft --set KEY=VALUE
## Keys have their table's name in front, so keep them above any [table] that you add.
"""


def template() -> str:
    return "\n".join([_OPENING, *_lines(Settings, "")])


def _lines(section: type[Section], prefix: str) -> Iterator[str]:
    for name, field in section.model_fields.items():
        key = prefix + name
        if not prefix:
            yield f"## {f' {name} ':=^{_WIDTH - 3}}\n"
        if isinstance(field.default, Section):
            yield from _lines(type(field.default), f"{key}.")
            continue
        listed = ", ".join(choices(field.annotation))
        about = f"{field.description} {listed and f'The choices are {listed}.'}"
        yield from textwrap.wrap(about, _WIDTH, initial_indent="## ", subsequent_indent="## ")
        yield from _assignments(key, field)
        yield ""


def _assignments(key: str, field: FieldInfo) -> Iterator[str]:
    for example in field.examples or ():
        yield f"## For example: {key} = {as_toml(example)}"
    # TOML has no word for a value that is not set.
    if field.default is not None and field.default != {}:
        yield f"# {key} = {as_toml(field.default)}"


def choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for part in get_args(annotation) for choice in choices(part)]


def as_toml(value: object) -> str:
    if isinstance(value, SecretStr):
        return as_toml(value.get_secret_value())
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"[a-z_]+", key) else as_toml(key) for key in value)
        pairs = zip(keys, map(as_toml, value.values()), strict=True)
        return "{" + ", ".join(f"{key} = {text}" for key, text in pairs) + "}"
    return json.dumps(value, ensure_ascii=False)
