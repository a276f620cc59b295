"""The files, settings, code and warnings behind a figure."""

import re
from collections.abc import Mapping
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from twmort.errors import UsageError
from twmort.history.behind import Behind, has_lineage, maker
from twmort.reference.areas import find_area
from twmort.sources import values
from twmort.warehouse.database import records
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import Manifest, Partition, find_release, load_manifest
from twmort.warehouse.releases import reading
from twmort.warehouse.tables import Table, tables

MOST_ROWS = 200


def explain(
    home: Home, table_name: str, key: Mapping[str, str], release: str | None = None
) -> dict[str, Any]:
    """For the rows that match the key, which must at least fix their year and area."""
    table = _find_table(table_name)
    name = find_release(home, release)
    manifest = load_manifest(home, name)
    with reading(home, name) as database:
        rows = _matching_rows(database, table, key)
    made = {(p.product, p.year): p for p in manifest.partitions}
    by_product: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        product = maker(table.name, row)
        by_product.setdefault(product.name if product else "", []).append(row)
    partitions, files, warnings = [], [], []
    for owner, own in by_product.items():
        partition = made.get((owner, own[0][table.grain[0]]))
        # An up-to-date figure follows from this release's inputs, whenever it was computed.
        inputs_from = partition.release_id if partition and partition.stale else name
        with reading(home, inputs_from) as database:
            behind = Behind(database, load_manifest(home, inputs_from))
            files += [file for file in behind.files(table.name, own) if file not in files]
            warnings += [each for each in behind.warnings(table.name, own) if each not in warnings]
        if partition:
            origin = (
                manifest
                if partition.release_id == manifest.release_id
                else load_manifest(home, partition.release_id)
            )
            partitions.append(_describe(partition, origin))
    return {
        "table": table.name,
        "release_id": name,
        "synthetic": manifest.synthetic,
        "rows": rows,
        "partitions": partitions,
        "code": {"version": manifest.code_version, "fingerprint": manifest.code_fingerprint},
        "settings": manifest.settings,
        "files": files,
        "warnings": warnings,
    }


def _area_column(table: Table) -> str | None:
    return next((name for name in ("area_code", "population_group") if name in table.grain), None)


def _find_table(name: str) -> Table:
    known = list(filter(has_lineage, tables()))
    found = next((full for full in (name, f"mart.{name}", f"core.{name}") if full in known), None)
    if found is None:
        raise UsageError(f"{name} is not a table of figures; these are: {', '.join(known)}")
    return tables()[found]


def _matching_rows(
    database: DuckDBPyConnection, table: Table, key: Mapping[str, str]
) -> list[dict[str, Any]]:
    columns = [column.name for column in table.columns]
    if unknown := [name for name in key if name not in columns]:
        raise UsageError(
            f"{table.name} has no column {unknown[0]}; its key is {', '.join(table.grain)}"
        )
    if lacking := [name for name in (table.grain[0], _area_column(table)) if name not in key]:
        raise UsageError(
            f"give {lacking[0]}=...; the key of {table.name} is {', '.join(table.grain)}"
        )
    try:
        given = {**key, table.grain[0]: str(values.year(key[table.grain[0]]))}
    except ValueError as error:
        raise UsageError(f"{key[table.grain[0]]!r} {error}") from None
    if "area_code" in key:
        given["area_code"] = find_area(key["area_code"]) or key["area_code"]
    for column in table.columns:
        if column.type == "date" and re.fullmatch(r"\d{4}-\d\d", given.get(column.name, "")):
            given[column.name] += "-01"
    where = " and ".join(f'"{name}"::varchar = ?' for name in given)
    try:
        rows = records(
            database.execute(f"from {table.name} where {where} order by all", list(given.values()))
        )
    except duckdb.ProgrammingError as error:
        raise UsageError(str(error)) from error
    if not rows:
        raise UsageError(
            f"{table.name} has no such row; ops.skipped says what was left out, and why"
        )
    if len(rows) > MOST_ROWS:
        free = [name for name in table.grain if name not in key]
        raise UsageError(f"{len(rows):,} rows match; narrow them by {', '.join(free)}")
    return rows


def _describe(partition: Partition, origin: Manifest) -> dict[str, Any]:
    """A stale partition also gives the settings of its time."""
    made = {
        "run_id": origin.run_id,
        "code_version": origin.code_version,
        "code_fingerprint": origin.code_fingerprint,
    }
    return vars(partition) | made | ({"settings": origin.settings} if partition.stale else {})
