"""The consumer price index by year."""

import polars as pl

from twmort.datasets.economy import PRICES
from twmort.errors import ReadError
from twmort.sources.dgbas.periods import whole_years
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import find_header, parse_counts, read_records

SOURCE = "dgbas_prices"

_COLUMNS = ("統計期", "總指數")


def _recognises(sheet: Sheet) -> bool:
    """Wholesale and other indices have the same two columns."""
    words = "".join(text for row in sheet.head for text in row)
    return "總指數" in words and ("消費者物價" in words or "食物類" in words)


def _read(sheet: Sheet) -> list[Extract]:
    header = find_header(sheet, _COLUMNS)
    if header is None:
        raise ReadError("a table of consumer prices needs the columns 統計期 and 總指數", 1)
    for line, row in enumerate(sheet.head[: header[0] + 1], 1):
        if any(word in text for text in row for word in ("年增率", "漲跌率")):
            raise ReadError("these are rates of change; download the index itself", line)
    years = whole_years(read_records(sheet, header, _COLUMNS), "統計期")
    rows = years.select(
        "line", "year", price_index=parse_counts(years, "總指數"), source=pl.lit(SOURCE)
    )
    return [Extract(PRICES, rows)]


LAYOUTS = [Layout(SOURCE, _recognises, _read)]
