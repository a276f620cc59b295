"""Settings given on the command line, as KEY=VALUE."""

import tomllib
from typing import Any

from twmort.errors import UsageError


def with_change(stored: dict[str, Any], change: str) -> dict[str, Any]:
    """The key is dotted as in TOML. The value is TOML too, but a text needs no quotes."""
    key, equals, text = change.partition("=")
    try:
        path = tomllib.loads(f"{key} = 0") if equals else {}
    except tomllib.TOMLDecodeError:
        path = {}
    if len(path) != 1:
        raise UsageError("--set takes KEY=VALUE, such as losses.discount_rate=0.05")
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        value = text.strip()
    return _put(stored, path, value)


def _put(table: object, path: dict[str, Any], value: object) -> dict[str, Any]:
    ((name, rest),) = path.items()
    known = table if isinstance(table, dict) else {}
    return known | {name: _put(known.get(name), rest, value) if rest else value}
