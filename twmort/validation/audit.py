"""Checking a candidate release's tables before anybody can see them."""

from collections.abc import Collection, Mapping
from functools import partial
from string import Formatter

import polars as pl
from duckdb import DuckDBPyConnection

from twmort.resources import resource
from twmort.suites import Rule, Suite, load_suite
from twmort.validation.engine import Case, Judge
from twmort.validation.findings import Context, run_suite
from twmort.warehouse.frames import year_column
from twmort.warehouse.journal import Check
from twmort.warehouse.manifest import STUDY
from twmort.warehouse.tables import Table, tables


def published_suite(table: str) -> Suite:
    """A table without rules of its own still gets those that all have."""
    if (resource("expectations") / f"{table}.yml").exists():
        return load_suite(table)
    shared = "published" if "area_code" in tables()[table].grain else "study"
    return Suite(name=table, checks=load_suite(f"shared/{shared}").checks)


def audit(
    database: DuckDBPyConnection, years: Mapping[str, Collection[int]], judge: Judge | None = None
) -> list[Check]:
    """Run each mart table's suite on the given years."""
    codes = [code for (code,) in database.execute("select area_code from core.areas").fetchall()]
    context, checks = Context({"area_codes": codes}, judge=judge or Judge()), []
    suites = {name: published_suite(name) for name in years}
    rows = {
        name: name if STUDY in each else f"{name} where {year_column(name)} in {sorted(each)}"
        for name, each in years.items()
    }
    samples = {name: _samples(database, tables()[name], suites[name], rows[name]) for name in years}
    cases = [case for _, own in samples.values() for case in own]
    verdicts = iter(context.judge.offending_rows_of_each(cases, context.parameters))
    for name, (count, own) in samples.items():
        suite = suites[name]
        if [rule for rule, _ in own if any(next(verdicts))]:
            view = partial(_with_keys, database, tables()[name], suite, rows[name])
            checks += run_suite(suite, view, context)
        else:
            checks += [Check(name, rule.rule, rule.severity, True, count) for rule in suite.checks]
    return checks


def _samples(
    database: DuckDBPyConnection, table: Table, suite: Suite, rows: str
) -> tuple[int, list[Case]]:
    """The number of rows, and for each rule the values that all pass only if its whole column does.

    Equal hashes of two keys just force a closer look.
    """
    repeats = f"(select count(*) > count(distinct hash({', '.join(table.grain)})) from {rows})"
    names = [rule.kwargs["column"] for rule in suite.checks]
    lists = [f"{_sample(rule)} as rule_{i}" for i, rule in enumerate(suite.checks)]
    judged = _select(names, table, suite, rows, repeats)
    found = database.sql(f"select count(*) as count, {', '.join(lists)} from ({judged})").pl()
    return found["count"][0], [
        ([rule], found[f"rule_{i}"].explode().to_frame(name))
        for i, (rule, name) in enumerate(zip(suite.checks, names, strict=True))
    ]


def _sample(rule: Rule) -> str:
    column = f'"{rule.kwargs["column"]}"'
    if rule.expectation == "expect_column_values_to_be_between":
        # A range lets a missing value pass. DuckDB would take NaN for the greatest.
        number = f"nullif({column}::double, 'nan')"
        return f"[min({number}), max({number})]"
    by_value = rule.expectation.endswith(("be_in_set", "be_null"))
    return f"list({'distinct' * by_value} {column})"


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
    return database.sql(_select(names, table, suite, rows, repeats)).pl()


def _select(names: list[str], table: Table, suite: Suite, rows: str, repeats: str) -> str:
    """The declaration gives `finite`, and the suite its own columns."""
    numbers = [f'coalesce(isfinite("{c.name}"), true)' for c in table.columns if c.type == "double"]
    derived = {"repeats": repeats, "finite": " and ".join(numbers or ["true"]), **suite.columns}
    columns = [f'{derived.get(name, name)} as "{name}"' for name in dict.fromkeys(names)]
    return f"select {', '.join(columns)} from {rows}"
