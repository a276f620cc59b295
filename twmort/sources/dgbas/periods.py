"""The statistics office's (DGBAS) tables, in which a year's average stands among its months."""

import re

import polars as pl

from twmort.errors import ReadError
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.records import parse

_PERIOD = re.compile(
    r"(.*?[0-9])(?:年(?:度|平均)?|(?:年|m)([0-9]{1,2})月?|年[0-9]+[-~至][0-9]+月(?:平均)?)"
)
_PART_OF_A_YEAR = 0


def whole_years(records: pl.DataFrame, column: str) -> pl.DataFrame:
    """The years' own rows, with `year`. The average of a year that has only some months is left out."""
    records = records.with_columns(
        year=parse(records, column, lambda text: _period(text)[0], pl.Int16),
        month=parse(records, column, lambda text: _period(text)[1], pl.Int8),
    )
    month = pl.col("month")
    months = month.filter(month > _PART_OF_A_YEAR).n_unique().over("year")
    unfinished = months.is_between(1, 11) & (pl.col("year") == pl.col("year").max())
    years = records.filter(month.is_null(), ~unfinished).drop("month")
    if years.is_empty():
        raise ReadError("no row is a whole year's average; download the yearly figures", 1)
    return years


def _period(text: str) -> tuple[int, int | None]:
    label = normalise(text)
    match = _PERIOD.fullmatch(label)
    if match is None:
        return values.year(text), None
    if match[2]:
        return values.year(match[1]), values.month(match[2])
    return values.year(match[1]), _PART_OF_A_YEAR if "月" in label else None
