"""The manpower survey's employed people by age, in thousands."""

import re

import polars as pl

from twmort.datasets.economy import EMPLOYED
from twmort.errors import ReadError
from twmort.reference.areas import NATION
from twmort.sources.dgbas.periods import whole_years
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import find_header, parse_counts, read_records
from twmort.sources.totals import Total

SOURCE = "dgbas_employed"

# The same table for one sex has that sex in its title.
_TITLE = re.compile(r"(表[0-9]+)?(歷年)?就業者按年齡分")
_GROUP = re.compile(r"([0-9]+)(?:[-~]([0-9]+)歲?|歲及?以上)")
_PERIOD, _TOTAL = "年月別", "總計"


def _read(sheet: Sheet) -> list[Extract]:
    header = find_header(sheet, (_PERIOD, _TOTAL))
    if header is None:
        raise ReadError(f"the columns {_PERIOD} and {_TOTAL} are expected", 1)
    index, names = header
    if not any("千人" in text for row in sheet.head[:index] for text in row):
        raise ReadError("the unit, 單位：千人, is expected above the header", index + 1)
    # The ages' labels run over two rows.
    for below in sheet.head[index + 1 : index + 2]:
        if not "".join(below[: names.index(_TOTAL) + 1]):
            padded = [*below, *[""] * len(names)]
            index, names = index + 1, [a + b for a, b in zip(names, padded, strict=False)]
    groups = {}
    for name in names[names.index(_TOTAL) + 1 :]:
        if match := _GROUP.fullmatch(name):
            groups[name] = int(match[1]), int(match[2]) - int(match[1]) + 1 if match[2] else None
        elif name:
            raise ReadError(f"the column {name!r} is not an age group", index + 1)
    if not groups:
        raise ReadError("the header has no age groups", index + 1)
    years = whole_years(read_records(sheet, (index, names), [_PERIOD, _TOTAL, *groups]), _PERIOD)
    years = years.with_columns(parse_counts(years, name) * 1000 for name in (_TOTAL, *groups))
    rows = pl.concat(
        years.select(
            "line", "year", age=age, age_width=pl.lit(width, pl.Int16), employed=pl.col(name)
        )
        for name, (age, width) in groups.items()
    )
    totals = years.select(
        "line",
        "year",
        area_code=pl.lit(NATION),
        total=pl.lit("the ages"),
        stated=_TOTAL,
        summed=pl.sum_horizontal(*groups),
    )
    rows = rows.sort("line", "age").with_columns(source=pl.lit(SOURCE))
    return [Extract(EMPLOYED, rows, [Total(*row) for row in totals.iter_rows()])]


def _recognises(sheet: Sheet) -> bool:
    """A list of contents has the title too."""
    titled = any(_TITLE.fullmatch(text) for row in sheet.head for text in row)
    return titled and bool(sheet.find(_PERIOD, _TOTAL))


LAYOUTS = [Layout(SOURCE, _recognises, _read)]
