"""Declared tables as Polars frames."""

from collections.abc import Sequence
from functools import cache

import polars as pl

from twmort.warehouse.tables import tables

_TYPES: dict[str, pl.DataType] = {
    "boolean": pl.Boolean(),
    "tinyint": pl.Int8(),
    "smallint": pl.Int16(),
    "integer": pl.Int32(),
    "bigint": pl.Int64(),
    "double": pl.Float64(),
    "float[]": pl.List(pl.Float32),
    "varchar": pl.String(),
    "date": pl.Date(),
}


@cache
def empty_frame(table: str) -> pl.DataFrame:
    return pl.DataFrame(schema={c.name: _TYPES[c.type] for c in tables()[table].columns})


def year_column(table: str) -> str:
    """The column that has the year under which a row is stored."""
    return "base_year" if tables()[table].grain[0] == "base_year" else "year"


def narrowed(
    rows: pl.LazyFrame, areas: Sequence[str] | None, columns: Sequence[str] | None
) -> pl.DataFrame:
    """None stands for all."""
    rows = rows.filter(pl.col("area_code").is_in(areas)) if areas else rows
    return rows.select(columns or pl.all()).collect()


def selected(
    parquet: bytes,
    areas: Sequence[str] | None,
    columns: Sequence[str] | None,
    by_year: bool,
    register_first: bool,
) -> dict[int | None, pl.DataFrame]:
    """A stored table's rows in these areas and columns: for each of its years, or all under None."""
    scan = pl.scan_parquet(parquet)
    if register_first:
        registered = pl.col("source") == "moi"
        counted = narrowed(scan, areas, None).with_columns(
            is_counted=registered.any().over("year", "area_code")
        )
        scan = (
            counted.filter(registered | ~pl.col("is_counted").all().over("year"))
            .drop("is_counted")
            .lazy()
        )
    if not by_year:
        return {None: narrowed(scan, areas, columns)}
    years = narrowed(scan, areas, None).partition_by("year", as_dict=True)
    return {year: rows.select(columns or pl.all()) for (year,), rows in years.items()}
