"""Opening DuckDB, and loading declared tables."""

import glob
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from twmort.warehouse.tables import SCHEMAS, Table, literal

_CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    # So that analysts' 1.x clients can open a release.
    "storage_compatibility_version": "v1.0.0",
}


def connect(path: Path | None = None, read_only: bool = False) -> DuckDBPyConnection:
    """Open a database, or one in memory that never spills into the working folder."""
    config = _CONFIG if path and not read_only else {**_CONFIG, "temp_directory": ""}
    connection = duckdb.connect(path or ":memory:", read_only=read_only, config=config)
    if path and not read_only:
        # Otherwise DuckDB keeps all that it has written in its cache.
        connection.execute("set memory_limit = '500MB'")
        # Whoever builds a database checkpoints it once, at the end.
        connection.execute("set checkpoint_threshold = '1TB'")
    connection.execute("set enable_progress_bar = false")
    if not read_only:
        connection.execute("".join(f"create schema if not exists {name};" for name in SCHEMAS))
    return connection


def records(cursor: DuckDBPyConnection) -> list[dict[str, Any]]:
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def insert(connection: DuckDBPyConnection, table: str, frame: object) -> None:
    """Add a Polars frame's rows by column name."""
    connection.register("incoming", frame)
    connection.execute(f"insert into {table} by name select * from incoming")
    connection.unregister("incoming")


def file_list(files: Iterable[Path]) -> str:
    """For DuckDB's readers, which would take `[`, `*` and `?` for a pattern, and `a=b` for a column."""
    names = ", ".join(literal(glob.escape(str(file))) for file in files)
    return f"[{names}], hive_partitioning = false"


def insert_json(connection: DuckDBPyConnection, table: Table, files: list[Path]) -> None:
    """Add the records in JSON files. Keys that the table does not have are left out."""
    if files:
        columns = ", ".join(f"'{column.name}': '{column.type}'" for column in table.columns)
        rows = f"read_json({file_list(files)}, columns = {{{columns}}})"
        connection.execute(f"insert into {table.name} select * from {rows}")
