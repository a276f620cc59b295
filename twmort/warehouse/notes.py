"""Small results that are kept from one run to the next."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from twmort.warehouse.disk import read_sealed, write_sealed


class Notes:
    """Each key covers all that its value rests on. Values are as JSON gives them back.

    Without a `path` nothing is kept. A damaged file counts as an empty one.
    """

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._stored: dict[str, Any] = (path and read_sealed(path)) or {}
        self._used: dict[str, Any] = {}

    def get(self, key: str, make: Callable[[], Any]) -> Any:
        if key not in self._used:
            self._used[key] = self._stored[key] if key in self._stored else make()
        return self._used[key]

    def save(self, scratch: Path) -> None:
        """Keep what was asked for, and nothing else."""
        if self._path and self._used != self._stored:
            write_sealed(self._path, self._used, scratch)
