"""Filling a release's database from its partitions, aside from the published one."""

import json
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection

from twmort.warehouse.contents import Contents, Piece
from twmort.warehouse.core import WHOLE, Core
from twmort.warehouse.database import file_list, insert, insert_json
from twmort.warehouse.frames import year_column
from twmort.warehouse.home import Home
from twmort.warehouse.journal import JOURNAL_TABLES, journal_files, run_ids
from twmort.warehouse.ledger import files_in_force
from twmort.warehouse.manifest import DRAFT, Manifest
from twmort.warehouse.partitions import Damaged, PartitionStore, relative, table_file
from twmort.warehouse.tables import tables, views

# The tables that are made from the manifest and the journal, and not from partitions.
_HISTORY = ("ops.release", "ops.files", "ops.partitions", "ops.skipped", *JOURNAL_TABLES)
_TABLES_AT_ONCE = 2
# The checks of earlier runs stay in the journal only, or each database would be larger than the last.
_RUNS_WITH_CHECKS = 10


def contents_of(core: Core, partitions: Iterable[tuple[int, Path]]) -> Contents:
    """Of core and of each (year, folder), in today's tables."""
    stored = [(table, year, folder) for (table, year), folder in core.parts.items()]
    stored += [(t, year, f) for year, f in partitions for t in core.store.about(f).files]
    pieces = [
        Piece(table, year, relative(folder), *core.store.about(folder).files[table][1:])
        for table, year, folder in stored
        # A stale partition may have a table that is no longer declared.
        if table in tables()
    ]
    schema = {name: table.statements for name, table in tables().items() if name not in _HISTORY}
    return Contents(pieces, schema | {"views": views()})


def load_figures(
    database: DuckDBPyConnection,
    store: PartitionStore,
    contents: Contents,
    base: Contents | None = None,
) -> None:
    """Fill core, mart and lineage. A database that holds `base` has only the differing years replaced."""
    changed = contents.differences(base)
    if base is None:
        database.execute(f"begin; {''.join(contents.schema.values())}; commit")
    for table, years in changed.items() if base else ():
        some = "" if WHOLE in years else f"where {year_column(table)} in {sorted(years)}"
        database.execute(f"delete from {table} {some}")

    def load(table: str, rows: str) -> None:
        with database.cursor() as own:
            own.execute(f"insert into {table} by name {rows}")

    # DuckDB keeps a table's rows in order by loading it on one thread, so tables go side by side.
    with ThreadPoolExecutor(_TABLES_AT_ONCE) as threads:
        stored = _stored_rows(store, contents.within(changed))
        for loading in [threads.submit(load, *each) for each in stored]:
            loading.result()


def link_figures(database: DuckDBPyConnection, store: PartitionStore, contents: Contents) -> None:
    """As `load_figures`, but with views that read the partitions where they lie."""
    database.execute(f"begin; {''.join(contents.schema.values())}; commit")
    for table, rows in _stored_rows(store, contents.pieces):
        empty = database.table(table)
        columns = [f'null::{t} as "{c}"' for c, t in zip(empty.columns, empty.types, strict=True)]
        database.execute(
            f"drop table {table}; create view {table} as "
            f"(select {', '.join(columns)} where false) union all by name ({rows})"
        )


def _stored_rows(store: PartitionStore, pieces: list[Piece]) -> Iterator[tuple[str, str]]:
    """Each table, and a query for its rows in the pieces. Raises if one is not as it was listed."""
    files: dict[str, list[Path]] = {}
    for piece in sorted(pieces):
        folder = store.find(piece.folder)
        file = store.about(folder).files.get(piece.table)
        if file is None or file.digest != piece.digest:
            raise Damaged(folder)
        files.setdefault(piece.table, []).append(table_file(folder, piece.table))
    for table, names in files.items():
        yield table, f"select * from read_parquet({file_list(names)}, union_by_name = true)"


def load_history(database: DuckDBPyConnection, home: Home, manifest: Manifest) -> None:
    """Make the rest of ops anew, from the manifest and from the journal up to the release's run."""
    anew = (f"drop table if exists {name}; {tables()[name].statements}" for name in _HISTORY)
    database.execute(f"begin; {''.join(anew)} commit")
    statuses = {
        entry: "in_use" if entry.sha256 in manifest.in_use else "replaced"
        for entry in files_in_force(manifest.ledger)
    }
    in_force = {entry.sha256 for entry in statuses}
    records = {
        "ops.release": [
            vars(manifest) | {"settings": json.dumps(manifest.settings, ensure_ascii=False)}
        ],
        "ops.files": [
            asdict(entry)
            | {
                "status": statuses.get(
                    entry, "replaced" if entry.sha256 in in_force else "withdrawn"
                )
            }
            for entry in manifest.ledger
        ],
        "ops.partitions": [asdict(partition) for partition in manifest.partitions],
        "ops.skipped": [asdict(skip) for skip in manifest.skipped],
    }
    for name, rows in records.items():
        if rows:
            columns = {c.name: [row[c.name] for row in rows] for c in tables()[name].columns}
            insert(database, name, pl.DataFrame(columns))
    runs = [run_id for run_id in run_ids(home) if run_id <= manifest.run_id]
    for name in JOURNAL_TABLES:
        wanted = runs if name == "ops.runs" else runs[-_RUNS_WITH_CHECKS:]
        insert_json(database, tables()[name], journal_files(home, name, wanted))
    if manifest.command == DRAFT:
        return
    # If anybody can read this row, the run went on to publish it.
    database.execute(
        "update ops.runs set status = 'published', release_id = ?, finished_at = ? where run_id = ?",
        [manifest.release_id, manifest.published_at, manifest.run_id],
    )
