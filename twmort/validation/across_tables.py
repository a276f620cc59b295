"""Checking a candidate release's tables against each other, and one year against the next."""

import re
from collections.abc import Collection, Mapping
from functools import cache

import polars as pl
from duckdb import DuckDBPyConnection

from twmort.suites import Rule, Suite, load_suite
from twmort.validation.findings import Context, rules_by_view, run_suite
from twmort.warehouse.frames import year_column
from twmort.warehouse.journal import Check
from twmort.warehouse.tables import read_sql

SUITE = "across_tables"

# A table that a view reads, and not one that it names in a text.
_TABLE = re.compile(r"(?<=from |join )(?:mart|core)\.\w+")


def views() -> dict[str, list[Rule]]:
    return rules_by_view(load_suite(SUITE))


def tables_of(view: str) -> set[str]:
    return set(_TABLE.findall(query(view)))


@cache
def query(view: str) -> str:
    return read_sql(f"audits/{view}")


def audit_view(
    database: DuckDBPyConnection,
    view: str,
    context: Context,
    left_out: Mapping[str, Collection[int]],
) -> list[Check]:
    """The view's rules, on all but the years `left_out` of each table. Rows are fetched only if one fails."""

    def narrowed(table: re.Match[str]) -> str:
        years = sorted(left_out.get(table[0], ()))
        return (
            f"(from {table[0]} where {year_column(table[0])} not in {years})" if years else table[0]
        )

    rows, rules = _TABLE.sub(narrowed, query(view)), views()[view]
    names = [rule.kwargs["column"] for rule in rules]
    lists = ", ".join(f"list(distinct {name})" for name in names)
    ((count, *values),) = database.execute(f"select count(*), {lists} from ({rows})").fetchall()
    cases = [
        ([rule], pl.DataFrame({name: own or []}, {name: pl.Boolean}))
        for rule, name, own in zip(rules, names, values, strict=True)
    ]
    if any(any(found) for found in context.judge.offending_rows_of_each(cases, {})):
        ordered = database.sql(f"from ({rows}) order by all").pl()
        return run_suite(Suite(name=SUITE, checks=rules), lambda _: ordered, context)
    return passes(view, count)


def passes(view: str, count: int) -> list[Check]:
    """A view without rows has no results."""
    return [Check(SUITE, rule.rule, rule.severity, True, count) for rule in views()[view] if count]
