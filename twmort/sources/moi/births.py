"""The nation's births by year and sex, with one sheet per way of counting."""

import numpy as np
import polars as pl

from twmort.datasets.counts import BIRTHS
from twmort.errors import ReadError
from twmort.reference.areas import NATION
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet, cell_text
from twmort.sources.layout import Extract, Layout
from twmort.sources.moi.labels import has_figures, row_year
from twmort.sources.moi.register_tables import numbers
from twmort.sources.moi.titles import is_titled
from twmort.sources.records import find_header
from twmort.sources.totals import Total

_SEXES = {"計": "both", "男": "male", "女": "female"}


def _read(sheet: Sheet) -> list[Extract]:
    header = find_header(sheet, _SEXES)
    registered = "按登記" in sheet.title
    if header is None or registered == ("按發生" in sheet.title):
        raise ReadError(
            "the columns 計, 男 and 女, and 按登記 or 按發生 above them, are expected", 1
        )
    columns = [header[1].index(label) for label in _SEXES]
    records, totals = [], []
    for line, row in enumerate(sheet.rows[header[0] + 1 :], header[0] + 2):
        if values.is_note("".join(map(cell_text, row))) and not has_figures(row, columns):
            continue
        counts = numbers(row, columns, line)
        if np.isnan(counts).all():
            continue
        year = row_year(row[: columns[0]], line)
        given = zip(_SEXES.values(), counts, strict=True)
        records += [(line, year, sex, count) for sex, count in given if not np.isnan(count)]
        if not np.isnan(counts).any():
            totals.append(Total(line, year, NATION, "the sexes", counts[0], counts[1] + counts[2]))
    if not records:
        raise ReadError("there is a header but no data", header[0] + 1)
    rows = pl.DataFrame(records, ["line", "year", "sex", "births"], orient="row").with_columns(
        area_code=pl.lit(NATION),
        source=pl.lit("moi_births_taiwan_area" if "臺灣地區" in sheet.title else "moi_births"),
        basis=pl.lit("registration" if registered else "occurrence"),
    )
    return [Extract(BIRTHS, rows, totals)]


def _recognises(sheet: Sheet) -> bool:
    return is_titled(sheet, "(臺灣地區)?(嬰兒)?出生數按性別及粗出生率") and bool(sheet.find("年別"))


LAYOUTS = [Layout("moi_births", _recognises, _read)]
