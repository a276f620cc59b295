"""The consumer price index by year."""

import polars as pl

from twmort.datasets.economy import PRICES
from twmort.sources.dgbas.periods import whole_years
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, NotOurs
from twmort.sources.records import find_header, parse_counts, read_records

SOURCE = "dgbas_prices"

_COLUMNS = ("統計期", "總指數")
_OTHER = "another table of consumer prices"


def _recognises(sheet: Sheet) -> bool:
    """Wholesale and other indices have the same two columns."""
    words = "".join(text for row in sheet.head for text in row)
    return bool(sheet.find("總指數")) and ("消費者物價" in words or "食物類" in words)


def _read(sheet: Sheet) -> list[Extract]:
    header = find_header(sheet, _COLUMNS)
    if header is None:
        raise NotOurs(_OTHER, "only the one with the columns 統計期 and 總指數 is read")
    above = "".join(text for row in sheet.head[: header[0] + 1] for text in row)
    if "年增率" in above or "漲跌率" in above:
        raise NotOurs(_OTHER, "these are rates of change; download the index itself")
    years = whole_years(read_records(sheet, header, _COLUMNS), "統計期")
    rows = years.select(
        "line", "year", price_index=parse_counts(years, "總指數"), source=pl.lit(SOURCE)
    )
    return [Extract(PRICES, rows)]


LAYOUTS = [Layout(SOURCE, _recognises, _read)]
