"""Each dataset as a plain table, in the columns that `twmort read` prints."""

from collections.abc import Callable, Collection

import polars as pl

from twmort.datasets import excess as datasets
from twmort.sources.columns import (
    Header,
    found,
    header_with,
    parsed,
    refuse,
    refuse_impossible_days,
    split_date,
)
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import read_records
from twmort.sources.tidy import counts as general
from twmort.sources.weeks import weekly_extract

SOURCE = "tidy"

_ALIASES = {"epidemicdeaths": "covid_deaths", "inpatientvolume": "inpatient_cases"}
# What a column stands for where a file leaves it out. Any other is null.
_DEFAULTS = {"source": SOURCE, "station": "station"}


def _rows(
    sheet: Sheet, header: Header, required: Collection[str], optional: Collection[str] = ()
) -> pl.DataFrame:
    optional = (*optional, "source")
    rows = parsed(read_records(sheet, header, required, optional))
    return rows.with_columns(
        pl.lit(_DEFAULTS.get(name)).alias(name) for name in optional if name not in rows.columns
    )


def _weather(sheet: Sheet, header: Header) -> Extract:
    if "date" in header[1] or "month" not in header[1]:
        rows = _rows(sheet, header, ("date", *datasets.TEMPERATURES), ("station", "weight"))
        return Extract(datasets.WEATHER, rows)
    if "day" not in header[1]:
        rows = _rows(sheet, header, ("year", "month", *datasets.TEMPERATURES), ("station",))
        return Extract(datasets.MONTHLY_WEATHER, rows)
    required = ("year", "month", "day", *datasets.TEMPERATURES)
    rows = _rows(sheet, header, required, ("station", "weight"))
    refuse(rows, pl.col("day").is_null(), "day is blank")
    refuse_impossible_days(rows)
    return Extract(datasets.WEATHER, rows.with_columns(date=pl.date("year", "month", "day")))


def _epidemic_deaths(sheet: Sheet, header: Header) -> Extract:
    if "date" in header[1]:
        rows = split_date(_rows(sheet, header, ("date", "area_code", "covid_deaths")))
    else:
        rows = _rows(sheet, header, ("year", "month", "area_code", "covid_deaths"), ("day",))
        refuse_impossible_days(rows.cast({"day": pl.Int8}))
    return Extract(datasets.EPIDEMIC_DEATHS, rows)


def _inpatient_volume(sheet: Sheet, header: Header) -> Extract:
    required = ("year", "month", "area_code", "inpatient_cases")
    return Extract(datasets.INPATIENT_VOLUME, _rows(sheet, header, required, ("normal_cases",)))


def _weekly_deaths(sheet: Sheet, header: Header) -> Extract:
    rows = _rows(sheet, header, datasets.WEEKLY_DEATHS.columns)
    return weekly_extract(rows, pl.col("age").eq_missing(0) & pl.col("age_width").is_null())


def _country_excess(sheet: Sheet, header: Header) -> Extract:
    return Extract(datasets.COUNTRY_EXCESS, _rows(sheet, header, datasets.COUNTRY_EXCESS.columns))


def _layout(read: Callable[[Sheet, Header], Extract], *telltales: Collection[str]) -> Layout:
    def header(sheet: Sheet) -> Header | None:
        return header_with(sheet, *telltales, aliases=_ALIASES)

    def read_all(sheet: Sheet) -> list[Extract]:
        names = found(header(sheet))
        extract = read(sheet, names)
        # The general tidy layout would have taken these, so they must not vanish here.
        others = set(names[1]) & {"births", "deaths"} - set(extract.dataset.columns)
        return [extract, *(general.LAYOUTS[0].read(sheet) if others else [])]

    return Layout(SOURCE, lambda sheet: header(sheet) is not None, read_all)


LAYOUTS = [
    _layout(_weather, *((when, t) for when in ("date", "year") for t in datasets.TEMPERATURES)),
    _layout(_epidemic_deaths, *((k, "covid_deaths") for k in ("area_code", "year", "date"))),
    _layout(_inpatient_volume, ("year", "inpatient_cases")),
    _layout(_weekly_deaths, ("year", "week", "area_code", "deaths")),
    _layout(_country_excess, ("country", "observed", "expected")),
]
