"""Taiwan's input file of the Short-Term Mortality Fluctuations series: weekly deaths by age."""

import polars as pl

from twmort.datasets.excess import WEEKLY_DEATHS
from twmort.reference.areas import NATION
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.columns import Header, found, header_with, parsed
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import read_records
from twmort.sources.weeks import weekly_extract

SOURCE = "stmf"

_ALL_AGES = -1


def _header(sheet: Sheet) -> Header | None:
    """Another country's file is not this layout, so the whole download can be delivered."""
    header = header_with(sheet, ("popcode", "week"), aliases={"ageinterval": "age_width"})
    if header is None:
        return None
    column = header[1].index("popcode")
    codes = {row[column] for row in sheet.head[header[0] + 1 :] if row[column:] and row[column]}
    return header if "twn" in codes or not codes else None


def _age(text: str) -> int | None:
    words = {"tot": _ALL_AGES, "unk": None}
    return words[normalise(text)] if normalise(text) in words else values.whole_number(text, 130)


def _width(text: str) -> int | None:
    return None if normalise(text) in ("+", ".", "") else values.whole_number(text, 130)


def _sex(text: str) -> str:
    return {"b": "both", "unk": "unknown"}.get(normalise(text)) or values.sex(text)


def _read(sheet: Sheet) -> list[Extract]:
    columns = ("popcode", "year", "week", "sex", "age", "age_width", "deaths")
    records = read_records(sheet, found(_header(sheet)), columns)
    rows = parsed(
        records,
        popcode=(_taiwan, pl.String),
        sex=(_sex, pl.String),
        age=(_age, pl.Int16),
        age_width=(_width, pl.Int16),
    ).with_columns(
        pl.col("age").clip(0),
        is_all=pl.col("age").eq_missing(_ALL_AGES),
        area_code="popcode",
        source=pl.lit(SOURCE),
    )
    return [weekly_extract(WEEKLY_DEATHS, rows, pl.col("is_all"))]


def _taiwan(text: str) -> str:
    if normalise(text) != "twn":
        raise ValueError("is not TWN; deliver Taiwan's file alone")
    return NATION


LAYOUTS = [Layout(SOURCE, lambda sheet: _header(sheet) is not None, _read, r"twnstmf\.csv")]
