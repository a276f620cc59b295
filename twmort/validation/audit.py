"""Checking a candidate release's tables before anybody can see them."""

from collections.abc import Collection, Mapping
from functools import partial
from string import Formatter

import polars as pl
from duckdb import DuckDBPyConnection

from twmort.validation.findings import Context, run_suite
from twmort.validation.suites import Suite, load_suite
from twmort.warehouse.journal import Check
from twmort.warehouse.manifest import STUDY
from twmort.warehouse.tables import Table, tables


def audit(database: DuckDBPyConnection, years: Mapping[str, Collection[int]]) -> list[Check]:
    """Run each mart table's suite on the given years: those that the last release did not hold."""
    codes = [code for (code,) in database.execute("select area_code from core.areas").fetchall()]
    checks = []
    for name, changed in years.items():
        suite = load_suite(name)
        view = partial(_view, database, tables()[name], suite, changed)
        checks += run_suite(suite, view, Context({"area_codes": codes}))
    return checks


def _view(
    database: DuckDBPyConnection, table: Table, suite: Suite, years: Collection[int], _: str
) -> pl.DataFrame:
    """The table's keys and what its suite refers to. The declaration gives `repeats` and `finite`."""
    numbers = [f'coalesce(isfinite("{c.name}"), true)' for c in table.columns if c.type == "double"]
    derived = {
        "repeats": f"count(*) over (partition by {', '.join(table.grain)}) > 1",
        "finite": " and ".join(numbers or ["true"]),
        **suite.columns,
    }
    used = [rule.kwargs["column"] for rule in suite.checks]
    used += [
        field
        for rule in suite.checks
        for _, field, _, _ in Formatter().parse(rule.problem)
        if field
    ]
    columns = [
        f'{derived.get(name, name)} as "{name}"' for name in dict.fromkeys([*table.grain, *used])
    ]
    select = f"select {', '.join(columns)} from {table.name}"
    parts = (
        [f"{select} where {table.grain[0]} = {year}" for year in sorted(years)]
        if STUDY not in years
        else [select]
    )
    # Year by year, and with text as categories, to keep the largest tables small in memory.
    return pl.concat(
        database.sql(part).pl().with_columns(pl.col(pl.String).cast(pl.Categorical))
        for part in parts
    )
