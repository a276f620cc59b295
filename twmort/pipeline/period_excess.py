"""Excess deaths and Taiwan's rank over any period, from the current release. Nothing is written."""

from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection

from twmort.errors import UsageError
from twmort.products.excess import excess_deaths, excess_epidemic
from twmort.products.excess.excess_period import first_day
from twmort.products.product import Inputs, Product
from twmort.products.reads import reads
from twmort.reference.areas import NATION, find_area
from twmort.resources import code_fingerprint
from twmort.settings import Settings
from twmort.settings.excess import Period, month_number, parse_month
from twmort.warehouse.database import records
from twmort.warehouse.frames import narrowed
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import find_release, load_manifest
from twmort.warehouse.releases import reading

_TOTALS = "mart.excess_totals"


def period_excess(home: Home, first: str, last: str, area: str = NATION) -> dict[str, Any]:
    """Each model's total, and for the nation the countries that cover the period.

    A total that the release does not hold is worked out from its core tables and its settings,
    since the limits of a sum cannot be had from those of its months.
    """
    try:
        first, last = parse_month(first, 1), parse_month(last, 12)
    except ValueError as error:
        raise UsageError(str(error)) from None
    if first > last:
        raise UsageError(f"the first month, {first}, is after the last, {last}")
    release = find_release(home, None)
    manifest = load_manifest(home, release)
    settings = Settings.model_validate(manifest.settings)
    code = area if area in settings.all_groups else find_area(area)
    if code is None:
        raise UsageError(f"{area!r} is not the nation, a county or a group")
    key = {"area_code": code} | {
        name: first_day(month_number(month))
        for name, month in (("first_month", first), ("last_month", last))
    }
    with reading(home, release) as database:
        totals = database.table(_TOTALS).pl().filter(**key)
        if totals.is_empty():
            if manifest.code_fingerprint != code_fingerprint() or manifest.has_stale_years:
                raise UsageError(
                    "this total would not match the release's months, which are out of date or from "
                    "another version of twmort; twmort run renews them"
                )
            excess = settings.excess.model_copy(
                update={"periods": [Period(first=first, last=last)]}
            )
            settings = settings.model_copy(update={"excess": excess})
            made = [
                rows.filter(**key)
                for product in (excess_deaths.PRODUCT, excess_epidemic.PRODUCT)
                for rows in _totals(database, product, settings, int(last[:4]))
            ]
            totals = pl.concat([totals, *made], how="vertical_relaxed")
        if totals.is_empty():
            raise UsageError(_why_not(database, code, first, last))
        ranked = "from mart.excess_countries(?, ?)"
        countries = records(database.execute(ranked, [first, last])) if code == NATION else []
        delivered = "select distinct country from core.country_excess order by country"
        names = [name for (name,) in database.execute(delivered).fetchall() if code == NATION]
    covering = {row["country"] for row in countries}
    return {
        "release_id": release,
        "synthetic": manifest.synthetic,
        "area_code": code,
        "first_month": first,
        "last_month": last,
        "totals": totals.sort(~pl.col("is_default"), "model").to_dicts(),
        "countries": countries,
        "countries_not_covering": [name for name in names if name not in covering],
    }


def _totals(
    database: DuckDBPyConnection, product: Product, settings: Settings, year: int
) -> list[pl.DataFrame]:
    core = {need.table: database.table(need.table).pl() for need in product.needs}
    held = {table: set(rows["year"].unique()) for table, rows in core.items()}
    if any(need.required and year not in held[need.table] for need in product.needs):
        return []
    given = {
        need.table: narrowed(
            core[need.table].lazy().filter(pl.col("year").is_in(years)), need.areas, need.columns
        )
        for need, _, years in reads(product, year, [], held.__getitem__, settings)
    }
    inputs = Inputs(year, given, product.own_settings(settings))
    return product.compute(inputs).tables.get(_TOTALS, [])


def _why_not(database: DuckDBPyConnection, area: str, first: str, last: str) -> str:
    ((start, end, rolling),) = database.execute(
        """
        select
            min(format('{}-{:02d}', year, month)),
            max(format('{}-{:02d}', year, month)),
            bool_or(contains(estimated_inputs, 'rolling_baseline'))
        from mart.excess_deaths
        where area_code = ?
        """,
        [area],
    ).fetchall()
    if start is None:
        return f"the release has no excess deaths for {area}; twmort status says what was skipped"
    if rolling and start <= first and last <= end and first[:4] != last[:4]:
        return "each year has a baseline of its own here; set excess.baseline_end for longer totals"
    return f"{area} lacks some months from {first} to {last}; its figures run from {start} to {end}"
