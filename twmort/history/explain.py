"""The files, settings, code and warnings behind a figure."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from twmort.datasets import datasets_behind
from twmort.errors import UsageError
from twmort.products import products
from twmort.products.product import Lineage, Product
from twmort.products.reads import reads
from twmort.reference.areas import AREAS, NATION, find_area
from twmort.settings import Settings
from twmort.sources import values
from twmort.warehouse.database import records
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import Manifest, Partition, find_release, load_manifest
from twmort.warehouse.releases import reading
from twmort.warehouse.tables import Table, tables

MOST_ROWS = 200

# (dataset, year, month, area code). A month of None stands for any.
Cell = tuple[str, int, int | None, str]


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
    by_product: dict[str | None, list[dict[str, Any]]] = {}
    for row in rows:
        owners = (p.name for p in products().values() if table.name in p.tables and p.owns(row))
        by_product.setdefault(next(owners, None), []).append(row)
    partitions, files, warnings = [], [], []
    for product, own in by_product.items():
        partition = made.get((product or "", own[0][table.grain[0]]))
        # An up-to-date figure follows from this release's inputs, whenever it was computed.
        inputs_from = partition.release_id if partition and partition.stale else name
        with reading(home, inputs_from) as database:
            maker, year = products().get(product or ""), own[0][table.grain[0]]
            read = {(table.name, year)}
            if maker:
                settings = Settings.model_validate(load_manifest(home, inputs_from).settings)
                read = _core_reads(database, settings, maker, year)
            cells = {cell for row in own for cell in _cells(database, table, maker, read, row)}
            found = _files(database, cells)
            files += [file for file in found if file not in files]
            warnings += [
                warning for warning in _warnings(database, found, cells) if warning not in warnings
            ]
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
    known = [
        t.name
        for t in tables().values()
        if t.figure and t.grain[0] in ("year", "base_year") and _area_column(t)
    ]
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


def _cells(
    database: DuckDBPyConnection,
    table: Table,
    product: Product | None,
    read: set[tuple[str, int]],
    row: dict[str, Any],
) -> set[Cell]:
    if product:
        lineage = product.lineage(row)
    else:
        other_count = {"moi": ("deaths_by_cause",), "mohw": ("deaths",)}.get(
            row.get("source", ""), ()
        )
        lineage = Lineage(None, other_count, enclosing_areas=False)
    named = row[str(_area_column(table))]
    members = database.execute(
        "select area_code from core.area_groups where group_name = ?", [named]
    )
    # The files for a group of people are the nation's.
    areas = [code for (code,) in members.fetchall()] or [named if named in AREAS else NATION]
    for area in areas if lineage.enclosing_areas else ():
        # The list grows as it is walked, up to the nation.
        areas += filter(None, [AREAS[area].parent_code])
    cells: set[Cell] = set()
    first_year, own_month = lineage.first_year, None if product else row.get("month")
    for name, each in read:
        # Births reach back a year before the deaths that they are set against.
        counts_deaths = name in ("core.deaths", "core.deaths_by_cause", "core.exposure")
        periods = (
            [(each - 1, 12), (each, 12)]
            if name == "core.exposure"
            else [(each, 12 if product and name == "core.population" else own_month)]
        )
        for dataset in _datasets(name):
            if dataset not in lineage.without_datasets and not (
                counts_deaths and each < (first_year or each)
            ):
                cells |= {(dataset, y, month, area) for y, month in periods for area in areas}
    return cells


def _datasets(table: str) -> set[str]:
    """The lineage of a release by an earlier version may name the table in place of its dataset."""
    return {*datasets_behind(table), table.removeprefix("core.")}


def _core_reads(
    database: DuckDBPyConnection, settings: Settings, product: Product, year: int
) -> set[tuple[str, int]]:
    """The core tables and years that a partition reads, itself or through other products."""

    @cache
    def held(name: str) -> list[int]:
        if name in tables():
            years = database.execute(f"select distinct year from {name}")
        else:
            years = database.execute("select year from ops.partitions where product = ?", [name])
        return [each for (each,) in years.fetchall()]

    @cache
    def through(name: str, year: int) -> set[tuple[str, int]]:
        found: set[tuple[str, int]] = set()
        for need, maker, years in reads(
            products()[name], year, products().values(), held, settings
        ):
            for each in () if need.shapes_only else years:
                found |= through(maker, each) if maker else {(need.table, each)}
        return found

    return through(product.name, year)


def _files(database: DuckDBPyConnection, cells: set[Cell]) -> list[dict[str, Any]]:
    fed = database.execute(
        "select dataset, year, month, area_code, source, sha256 from ops.lineage where list_contains(?, area_code)",
        [sorted({cell[3] for cell in cells})],
    ).fetchall()
    uses: dict[tuple[str, str], set[int]] = {}
    for dataset, year, month, area, source, sha256 in fed:
        if {(dataset, year, month, area), (dataset, year, None, area)} & cells:
            uses.setdefault((sha256, source), set()).add(year)
    delivered = "select sha256, name, delivered_at::varchar as delivered_at from ops.files where status = 'in_use'"
    about = {file["sha256"]: file for file in records(database.execute(delivered))}
    found = [
        about[sha256] | {"source": source, "years": sorted(years)}
        for (sha256, source), years in uses.items()
    ]
    return sorted(found, key=lambda file: (file["source"], file["years"], file["name"]))


def _warnings(
    database: DuckDBPyConnection, files: list[dict[str, Any]], cells: set[Cell]
) -> list[dict[str, Any]]:
    """Those on the files that concern these years and areas, or the whole file."""
    used = {
        (file["sha256"], source, year)
        for file in files
        for source in (file["source"], None)
        for year in (*file["years"], None)
    }
    areas = {cell[3] for cell in cells}
    found: dict[int, dict[str, Any]] = {}
    for row in records(
        database.execute("""
            select check_id, rule, file, sha256, message, year, area_code, row, row ->> 'source' as source
            from ops.checks
            semi join ops.release using (run_id)
            left join ops.check_rows using (run_id, check_id)
            where not passed
            order by check_id, position
        """)
    ):
        area = row["area_code"] or "TW"
        related = "TW" in (area, *areas) or any(
            area.startswith(a) or a.startswith(area) for a in areas
        )
        if (row["sha256"], row["source"], row["year"]) in used and related:
            warning = found.setdefault(
                row["check_id"], {k: row[k] for k in ("rule", "file", "message")} | {"rows": []}
            )
            warning["rows"] += filter(None, [row["row"]])
    return list(found.values())
