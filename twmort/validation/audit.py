"""Checking a candidate release's tables before anybody can see them."""

from collections.abc import Collection, Mapping
from functools import partial
from string import Formatter

import polars as pl
from duckdb import DuckDBPyConnection

from twmort.suites import Suite, load_suite
from twmort.validation.findings import Context, run_suite
from twmort.warehouse.journal import Check
from twmort.warehouse.manifest import STUDY
from twmort.warehouse.tables import Table, tables


def audit(database: DuckDBPyConnection, years: Mapping[str, Collection[int]]) -> list[Check]:
    """Run each mart table's suite on the given years: those that the last release did not hold."""
    codes = [code for (code,) in database.execute("select area_code from core.areas").fetchall()]
    context, checks = Context({"area_codes": codes}), []
    for name, changed in years.items():
        suite, table = load_suite(name), tables()[name]
        rows = (
            name
            if STUDY in changed
            else f"{name} where {table.grain[0]} in ({', '.join(map(str, changed))})"
        )
        judged = _judged_columns(database, table, suite, rows)
        if any(context.judge.offending_rows(suite.checks, judged, context.parameters)):
            checks += run_suite(suite, partial(_with_keys, database, table, suite, rows), context)
        else:
            checks += [
                Check(name, rule.rule, rule.severity, True, judged.height) for rule in suite.checks
            ]
    return checks


def _judged_columns(
    database: DuckDBPyConnection, table: Table, suite: Suite, rows: str
) -> pl.DataFrame:
    """Only what the rules judge, which is enough to pass. Equal hashes of two keys just force a closer look."""
    repeats = f"(select count(*) > count(distinct hash({', '.join(table.grain)})) from {rows})"
    return _select(
        database, [rule.kwargs["column"] for rule in suite.checks], table, suite, rows, repeats
    )


def _with_keys(
    database: DuckDBPyConnection, table: Table, suite: Suite, rows: str, _: str
) -> pl.DataFrame:
    """With the keys, and whatever the rules' messages name."""
    named = [
        field
        for rule in suite.checks
        for _, field, _, _ in Formatter().parse(rule.problem)
        if field
    ]
    names = [*table.grain, *(rule.kwargs["column"] for rule in suite.checks), *named]
    repeats = f"count(*) over (partition by {', '.join(table.grain)}) > 1"
    return _select(database, names, table, suite, rows, repeats)


def _select(
    database: DuckDBPyConnection,
    names: list[str],
    table: Table,
    suite: Suite,
    rows: str,
    repeats: str,
) -> pl.DataFrame:
    """The declaration gives `finite`, and the suite its own columns."""
    numbers = [f'coalesce(isfinite("{c.name}"), true)' for c in table.columns if c.type == "double"]
    derived = {"repeats": repeats, "finite": " and ".join(numbers or ["true"]), **suite.columns}
    columns = [f'{derived.get(name, name)} as "{name}"' for name in dict.fromkeys(names)]
    return database.sql(f"select {', '.join(columns)} from {rows}").pl()
