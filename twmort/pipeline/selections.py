"""Digests of stored rows, in the areas and columns that a need names."""

from pathlib import Path

import polars as pl

from twmort.products.product import Need
from twmort.warehouse.core import WHOLE, Core
from twmort.warehouse.frames import selected
from twmort.warehouse.notes import Notes
from twmort.warehouse.partitions import digest, fingerprint

_ALL = "all"


class Selections:
    """A file is read only if the notes have never met it with the same areas and columns."""

    def __init__(self, core: Core, notes: Notes) -> None:
        self._core, self._store, self._notes = core, core.store, notes
        self._of_core: dict[Need, dict[int, str]] = {}
        self._of_partitions: dict[tuple[Need, Path], str | None] = {}

    def of_core(self, need: Need) -> dict[int, str]:
        """By year, for the years that have any such rows."""
        if need not in self._of_core:
            self._of_core[need] = {
                year if each == _ALL else int(each): found
                for year, folder in self._core.folders(need.table).items()
                for each, found in self._digests(need, folder, by_year=year == WHOLE).items()
            }
        return self._of_core[need]

    def of_partition(self, need: Need, folder: Path) -> str | None:
        """None if it has no such rows."""
        if (need, folder) not in self._of_partitions:
            self._of_partitions[need, folder] = self._digests(need, folder, False).get(_ALL)
        return self._of_partitions[need, folder]

    def _digests(self, need: Need, folder: Path, by_year: bool) -> dict[str, str]:
        file = self._store.about(folder).files.get(need.table)
        if file is None:
            return {}
        if not (by_year or need.areas or need.columns):
            return {_ALL: file.digest}

        how = need.areas, need.columns, by_year, need.register_first

        def read() -> dict[str, str]:
            parquet = self._store.parquet(folder, need.table)
            found = selected(parquet, *how)
            return {str(year or _ALL): digest(rows) for year, rows in found.items() if rows.height}

        key = fingerprint(file.sha256, *how, pl.__version__)
        return self._notes.get(key, read)
