"""Building the next release's database, aside from the published one."""

import json
from dataclasses import asdict
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection

from twmort.warehouse.database import insert, insert_json
from twmort.warehouse.home import Home
from twmort.warehouse.journal import JOURNAL_TABLES, journal_files
from twmort.warehouse.ledger import files_in_force
from twmort.warehouse.manifest import Manifest
from twmort.warehouse.partitions import table_file
from twmort.warehouse.tables import create_views, literal, tables


def load_figures(
    database: DuckDBPyConnection, core: dict[str, pl.DataFrame], partitions: list[Path]
) -> None:
    """Create every declared table, and fill core and mart."""
    database.begin()
    for table in tables().values():
        table.create(database)
    create_views(database)
    database.commit()
    for name, frame in core.items():
        insert(database, name, frame)
    for name in tables():
        if files := [
            literal(table_file(folder, name))
            for folder in partitions
            if table_file(folder, name).exists()
        ]:
            database.execute(
                f"insert into {name} by name select * from "
                f"read_parquet([{', '.join(files)}], union_by_name = true, hive_partitioning = false)"
            )


def load_history(database: DuckDBPyConnection, home: Home, manifest: Manifest) -> None:
    """Fill ops from the manifest and the journal."""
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
    for name in JOURNAL_TABLES:
        insert_json(database, tables()[name], journal_files(home, name))
    # If anybody can read this row, the run went on to publish it.
    database.execute(
        "update ops.runs set status = 'published', release_id = ?, finished_at = ? where run_id = ?",
        [manifest.release_id, manifest.published_at, manifest.run_id],
    )


def count_rows(database: DuckDBPyConnection) -> dict[str, int]:
    names = [name for name in tables() if not name.startswith("ops.")]
    counts = database.execute(
        f"select {', '.join(f'(select count(*) from {name})' for name in names)}"
    )
    return dict(zip(names, counts.fetchall()[0], strict=True))
