"""Views for the suites of excess mortality's inputs."""

from collections.abc import Callable

import polars as pl

from twmort.datasets.excess import TEMPERATURES, week_start
from twmort.warehouse.deliveries import Delivered

_FILE = ("file_id", "source")
_FIRST_LINE = pl.col("sheet", "line").first()
_DAYS_IN_MONTH = pl.date("year", "month", 1).dt.month_end().dt.day().cast(pl.Int32)


def _by_month(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(year=pl.col("date").dt.year(), month=pl.col("date").dt.month())


def _weather_days(delivered: Delivered) -> pl.DataFrame:
    mean, highest, lowest = map(pl.col, TEMPERATURES)
    hottest, coldest = pl.max_horizontal(TEMPERATURES), pl.min_horizontal(TEMPERATURES)
    return _by_month(delivered.rows).with_columns(
        extreme=pl.when(coldest < -30).then(coldest).otherwise(hottest),
        range=highest - lowest,
        mean_outside=pl.when(highest >= lowest).then(
            pl.max_horizontal(mean - highest, lowest - mean)
        ),
        weights=pl.col("weight")
        .drop_nulls()
        .n_unique()
        .over(*_FILE, "station", pl.col("date").dt.truncate("1mo")),
    )


def _weather_months(delivered: Delivered) -> pl.DataFrame:
    """Of the days in force, as a month may come in several files. The last of them answers for it."""
    whole = pl.all_horizontal(pl.col(TEMPERATURES).is_not_null())
    return (
        _by_month(delivered.active)
        .sort("file_id", "line")
        .group_by("station", "year", "month", maintain_order=True)
        .agg(pl.col(*_FILE, "sheet", "line").last(), days=pl.col("date").filter(whole).n_unique())
        .with_columns(missing=_DAYS_IN_MONTH - pl.col("days"))
    )


def _epidemic_months(delivered: Delivered) -> pl.DataFrame:
    deaths, day = pl.col("covid_deaths"), pl.col("day")
    month = pl.date("year", "month", 1)
    # A running series ends in the middle of a month, which is no fault.
    expected = pl.when(month == month.max().over(*_FILE, "area_code")).then("last_day")
    return (
        delivered.rows.group_by(*_FILE, "year", "month", "area_code", maintain_order=True)
        .agg(
            _FIRST_LINE,
            deaths.sum(),
            blanks=deaths.null_count(),
            days=day.drop_nulls().n_unique(),
            last_day=day.max(),
            mixed=day.is_null().any() & day.is_not_null().any(),
        )
        .with_columns(
            missing=pl.when(pl.col("days") > 0).then(
                expected.otherwise(_DAYS_IN_MONTH) - pl.col("days")
            )
        )
    )


def _inpatient_months(delivered: Delivered) -> pl.DataFrame:
    cases, normal = pl.col("inpatient_cases"), pl.col("normal_cases")
    usual = normal.fill_null(cases.median().over(*_FILE, "area_code"))
    return delivered.rows.with_columns(
        positive=(cases.fill_null(1) > 0) & (normal.fill_null(1) > 0),
        against_normal=pl.when(usual > 0).then(cases / usual),
    )


def _weekly_cells(delivered: Delivered) -> pl.DataFrame:
    age, sex, week = pl.col("age"), pl.col("sex"), (*_FILE, "area_code", "year", "week")
    ends = (age + pl.col("age_width")).eq_missing(age.shift(-1))
    monday = week_start(pl.col("year"), pl.col("week"))
    return (
        delivered.rows.filter(sex != "unknown", age.is_not_null())
        .unique([*week, "sex", "age"], keep="first", maintain_order=True)
        .sort(*week, "sex", "age")
        .group_by(*week, "sex", maintain_order=True)
        .agg(_FIRST_LINE, whole=(age.first() == 0) & ends.all())
        .with_columns(
            both_sexes=(sex == "both") | (pl.len().over(week) > 1),
            weeks_skipped=(monday.diff().dt.total_days() // 7 - 1).over(*_FILE, "area_code"),
        )
    )


def _country_periods(delivered: Delivered) -> pl.DataFrame:
    """Overlaps are sought among all the rows in force, as they would count a day twice."""
    start, end = pl.col("start_date"), pl.col("end_date")
    population, observed, expected = map(pl.col, ("population", "observed", "expected"))
    overlaps = (start <= end.shift()) & (start > start.shift())
    return delivered.active.sort("source", "country", "start_date").with_columns(
        total=population + observed + expected,
        possible=(observed.is_between(0, population) & (expected > 0) & (population > 0)).fill_null(
            True
        ),
        days=(end - start).dt.total_days() + 1,
        overlaps=overlaps.over("source", "country").fill_null(False),
    )


def _weather_summaries(delivered: Delivered) -> pl.DataFrame:
    by_file = delivered.rows.group_by(_FILE, maintain_order=True)
    return by_file.agg(pl.col("station").first(), months=pl.len())


VIEWS: dict[str, Callable[[Delivered], pl.DataFrame]] = {
    "weather_days": _weather_days,
    "weather_months": _weather_months,
    "weather_summaries": _weather_summaries,
    "epidemic_months": _epidemic_months,
    "inpatient_months": _inpatient_months,
    "weekly_cells": _weekly_cells,
    "country_periods": _country_periods,
}
