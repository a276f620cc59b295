"""The Economist's excess deaths by country, weekly, monthly or quarterly."""

import polars as pl

from twmort.datasets.excess import COUNTRY_EXCESS
from twmort.errors import ReadError
from twmort.reference.text import normalise
from twmort.sources.columns import Header, found, header_with, parsed, refuse
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import parse, read_records

SOURCE = "economist"

_COLUMNS = ("country", "start_date", "end_date", "population", "total_deaths", "expected_deaths")


def _header(sheet: Sheet) -> Header | None:
    """Others publish expected deaths by country too. A header that lacks one column is still this one."""
    header = header_with(
        sheet, _COLUMNS, ("country", "expected_deaths"), ("country", "excess_deaths_per_100k")
    )
    return header if header and len(set(_COLUMNS) - set(header[1])) <= 1 else None


def _read(sheet: Sheet) -> list[Extract]:
    """Its COVID-19 deaths are left, as it writes 0 for those that are missing."""
    records = read_records(sheet, found(_header(sheet)), _COLUMNS, ("region", "region_code"))
    if "region" in records.columns:
        region, country = (parse(records, c, normalise, pl.String) for c in ("region", "country"))
        if "region_code" in records.columns:
            is_country = pl.col("region_code").str.strip_chars() == "0"
            reason = "region_code 0 is a whole country, but region {region!r} is not {country!r}"
            refuse(records.filter(region != country), is_country, reason)
        records = records.filter(region == country)
    if records.is_empty():
        raise ReadError("it has regions, but no row for a whole country")
    rows = parsed(records.select("line", *_COLUMNS)).rename(
        {"total_deaths": "observed", "expected_deaths": "expected"}
    )
    return [Extract(COUNTRY_EXCESS, rows.with_columns(source=pl.lit(SOURCE)))]


LAYOUTS = [
    Layout(
        SOURCE,
        lambda sheet: _header(sheet) is not None,
        _read,
        r"all_(?:weekly|monthly|quarterly)_excess_deaths\.csv",
    )
]
