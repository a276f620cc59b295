"""Loading the reference data that ships with the package."""

import csv
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent / "data"


def read_rows(name: str) -> list[dict[str, str]]:
    """The rows of a packaged CSV file."""
    with (_FOLDER / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def read_toml(name: str, parse_float: Callable[[str], Any] = float) -> dict[str, Any]:
    """The content of a packaged TOML file."""
    return tomllib.loads((_FOLDER / name).read_text(encoding="utf-8"), parse_float=parse_float)
