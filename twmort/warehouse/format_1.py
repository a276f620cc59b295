"""Carrying partitions over from a release of format 1, which gave them no checksums."""

from collections.abc import Iterable
from contextlib import suppress

import duckdb
import polars as pl
from duckdb import DuckDBPyConnection

from twmort.warehouse.database import connect
from twmort.warehouse.disk import checksum, read_json, replacing
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import Manifest, Partition, Skip
from twmort.warehouse.partitions import (
    ABOUT,
    About,
    PartitionStore,
    TableFile,
    digest,
    sealed_about,
    table_file,
)
from twmort.warehouse.releases import database_file


def adopt(
    home: Home, store: PartitionStore, release: Manifest, partitions: Iterable[Partition]
) -> None:
    """Give checksums to those whose rows are all in the release's database. The rest count as damaged."""
    with connect(database_file(home, release.release_id), read_only=True) as database:
        for partition in partitions:
            folder = store.folder_of(partition)
            if not store.holds(folder) and (about := _checked(database, store, partition)):
                with replacing(folder / ABOUT, home.scratch) as aside:
                    aside.write_bytes(sealed_about(folder, about))


def _checked(
    database: DuckDBPyConnection, store: PartitionStore, partition: Partition
) -> About | None:
    folder, files = store.folder_of(partition), {}
    with suppress(
        OSError, ValueError, LookupError, TypeError, duckdb.Error, pl.exceptions.PolarsError
    ):
        stored = read_json(folder / ABOUT)
        for table in sorted(stored["tables"]):
            parquet = table_file(folder, table).read_bytes()
            rows = pl.read_parquet(parquet)
            published = database.table(table).select(*(f'"{name}"' for name in rows.columns))
            if len(database.from_arrow(rows.to_arrow()).except_(published)):
                return None
            files[table] = TableFile(checksum(parquet), rows.height, digest(rows))
        about = About(files, [Skip(**skip) for skip in stored["skipped"]])
        return about if about.rows == partition.rows else None
    return None
