"""What the readers here share: finding a header that may be faulty, and parsing its columns."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import polars as pl

from twmort.errors import ReadError
from twmort.reference.causes import find_cause
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.records import find_header, parse, parse_counts

Header = tuple[int, list[str]]
Parser = tuple[Callable[[str], Any], type[pl.DataType]]


def header_with(
    sheet: Sheet, *telltales: Collection[str], aliases: Mapping[str, str] | None = None
) -> Header | None:
    """The header that has any one set of names. Reading it then says which others it lacks."""
    own = {name.replace("_", ""): name for names in telltales for name in names}
    headers = (find_header(sheet, names, {**own, **(aliases or {})}) for names in telltales)
    return next(filter(None, headers), None)


def found(header: Header | None) -> Header:
    if header is None:
        raise ReadError("the header is not among the first lines")
    return header


def _name(text: str) -> str:
    if not text.strip():
        raise ValueError("is blank")
    return " ".join(text.split())


def tidy_source(label: str) -> str:
    return f"tidy:{normalise(label)}" if label.strip() else "tidy"


def _or_blank(largest: int) -> Callable[[str], int | None]:
    def parser(text: str) -> int | None:
        blank = normalise(text) in ("", "na", "unknown", "不詳")
        return None if blank else values.whole_number(text, largest)

    return parser


_PARSERS: dict[str, Parser] = {
    "year": (values.year, pl.Int16),
    "month": (values.month, pl.Int8),
    "week": (lambda text: values.whole_number(text, 53), pl.Int8),
    "day": (_or_blank(31), pl.Int8),
    "age": (_or_blank(130), pl.Int16),
    "age_width": (_or_blank(130), pl.Int16),
    "sex": (values.sex, pl.String),
    "area_code": (values.area, pl.String),
    "station": (_name, pl.String),
    "country": (_name, pl.String),
    "cause": (lambda text: find_cause(text) or _name(text), pl.String),
    "basis": (values.basis, pl.String),
    "source": (tidy_source, pl.String),
    **dict.fromkeys(("date", "start_date", "end_date"), (values.day, pl.Date)),
}


def parsers_by_type(schema: Mapping[str, type[pl.DataType]]) -> dict[str, Parser]:
    """For the columns that have no parser by their name, and are not floats."""
    found: dict[str, Parser] = {}
    for name, dtype in ((n, t) for n, t in schema.items() if n not in _PARSERS):
        if dtype.is_integer():
            largest = pl.select(pl.lit(0, dtype).upper_bound()).item()
            found[name] = partial(values.whole_number, largest=largest), dtype
        elif dtype in (pl.String, pl.Date):
            found[name] = _name if dtype == pl.String else values.day, dtype
    return found


def parsed(records: pl.DataFrame, **own: Parser) -> pl.DataFrame:
    """Each column by the parser for its name, or else as numbers."""
    parsers = _PARSERS | own
    # A name that differs only in case or width would split its series in two.
    for name in {"country", "station"}.intersection(records.columns):
        spelling = pl.col(name).first().over(parse(records, name, normalise, pl.String))
        records = records.with_columns(spelling)
    return records.with_columns(
        parse(records, name, *parsers[name]) if name in parsers else parse_counts(records, name)
        for name in records.columns
        if name != "line"
    )


def refuse(rows: pl.DataFrame, where: pl.Expr, reason: str) -> None:
    """Raise for the first such row. `reason` is filled in from it."""
    for row in rows.filter(where).head(1).iter_rows(named=True):
        raise ReadError(reason.format(**row), row["line"])


def refuse_impossible_days(rows: pl.DataFrame) -> None:
    days = pl.date("year", "month", 1).dt.month_end().dt.day()
    refuse(rows, ~pl.col("day").is_between(1, days), "{year}-{month:02} has no day {day}")


def split_date(rows: pl.DataFrame) -> pl.DataFrame:
    date = pl.col("date").dt
    return rows.with_columns(year=date.year(), month=date.month(), day=date.day())
