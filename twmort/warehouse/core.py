"""The core tables as they are stored: by year, and loaded only by who reads them."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from twmort.datasets.small_cells import with_small_cells_merged
from twmort.warehouse.partitions import PartitionStore, digest, fingerprint

# The year under which a table is filed that is stored in one piece.
WHOLE = 0
# A table with more rows than this in its average year is stored by year.
_MOST_ROWS_A_YEAR = 5_000
_GROUP_COUNTS = "core.group_counts"


class Core:
    """`parts` has the folder of each (table, year). One without rows may be left out."""

    def __init__(self, store: PartitionStore, parts: Mapping[tuple[str, int], Path]) -> None:
        self.store, self.all_folders = store, set(parts.values())
        self.parts = {
            (table, year): folder
            for (table, year), folder in sorted(parts.items())
            if table in store.about(folder).files
        }

    @property
    def rows(self) -> int:
        return sum(self.store.about(f).files[table].rows for (table, _), f in self.parts.items())

    def folders(self, table: str) -> dict[int, Path]:
        return {year: folder for (name, year), folder in self.parts.items() if name == table}


def store_core(frames: Mapping[str, pl.DataFrame], store: PartitionStore) -> Core:
    """Keep whole tables under the digest of their content."""
    parts = {}
    for table, frame in frames.items():
        dated = "year" in frame.columns and not frame["year"].has_nulls()
        by_year = dated and frame.height > _MOST_ROWS_A_YEAR * frame["year"].n_unique()
        pieces = frame.partition_by("year", as_dict=True) if by_year else {(WHOLE,): frame}
        for (year,), rows in pieces.items():
            if rows.height:
                folder = parts[table, year] = store.folder(table, year, fingerprint(digest(rows)))
                if not store.holds(folder):
                    store.write(folder, {table: rows})
    return Core(store, parts)


def as_published(core: Core, min_cell_size: int) -> Core:
    """With TIPD's small cells merged. The products read them apart, as wide ages ruin a life table."""
    folders = core.folders(_GROUP_COUNTS).values()
    if not (min_cell_size and folders):
        return core
    counts = pl.concat(core.store.read(folder, _GROUP_COUNTS) for folder in folders)
    merged = store_core({_GROUP_COUNTS: with_small_cells_merged(counts, min_cell_size)}, core.store)
    others = {key: folder for key, folder in core.parts.items() if key[0] != _GROUP_COUNTS}
    return Core(core.store, others | merged.parts)
