"""A weather station's exports from CODiS, such as `466920-2016-01.csv`.

A month's file has a row for each day, and a year's a row for each month. The station and the period
are in the name; the times of the extremes, where there are any, must bear it out.
"""

import re

import polars as pl

from twmort.datasets.excess import MONTHLY_WEATHER, TEMPERATURES, WEATHER
from twmort.errors import ReadError
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.columns import (
    Header,
    found,
    header_with,
    parsed,
    refuse,
    refuse_impossible_days,
)
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import read_records

SOURCE = "codis"

_STATION = r"(?:4[0-9]{5}|[0-9a-z]{2}[a-z][0-9a-z]{2}[0-9])"
_PERIOD = re.compile(
    r"(?<![0-9a-z])((?:19|20)[0-9]{2})(?:[-_]?(0[1-9]|1[0-2])|[-_]([1-9]))?(?![0-9])"
)
_ENGLISH = {
    **dict(zip(("temperature", "tmax", "tmin"), TEMPERATURES, strict=True)),
    # So that `T_Max_Time` is found too.
    **{name: name for name in ("tmaxtime", "precpday")},
}
_CHINESE = {
    **{
        f"{side}氣溫(°c)": name
        for side, name in zip(("", "最高", "最低"), TEMPERATURES, strict=True)
    },
    **dict.fromkeys(("觀測時間(day)", "觀測時間(month)"), "obstime"),
    "最高氣溫時間(lst)": "tmaxtime",
    "降水日數(day)": "precpday",
}
_TELLTALES = [("obstime", "max_temperature"), ("obstime", "min_temperature")]
# Not observed, a faulty instrument, and so on. Newer exports use numbers such as -99.5 instead.
_MISSING = ("--", "x", "/", "&", "v", "none")
_LOWEST = -90


def _header(sheet: Sheet) -> Header | None:
    """The English names, if it has any. The Chinese ones may come above or below them."""
    english = header_with(sheet, *_TELLTALES, aliases=_ENGLISH)
    if english is None:
        return header_with(sheet, *_TELLTALES, aliases=_CHINESE)
    below = next(((index, texts) for index, texts in sheet.words if index > english[0]), None)
    if below and any(text.startswith("觀測時間") for text in below[1]):
        return below[0], english[1]
    return english


def _temperature(text: str) -> float | None:
    value = None if normalise(text) in _MISSING else values.number(text)
    return None if value is None or value < _LOWEST else value


def _stamp(text: str) -> str | None:
    try:
        return f"{values.day(text):%Y-%m}"
    except ValueError:
        return None


def _read(sheet: Sheet) -> list[Extract]:
    header = found(_header(sheet))
    rows = parsed(
        read_records(sheet, header, ("obstime", *TEMPERATURES), ("tmaxtime",)),
        obstime=(lambda text: values.whole_number(text, 31), pl.Int8),
        tmaxtime=(_stamp, pl.String),
        **dict.fromkeys(TEMPERATURES, (_temperature, pl.Float64)),
    )
    name = sheet.file_name.lower()
    station = re.search(f"(?<![0-9a-z]){_STATION}(?![0-9a-z])", name)
    rows = rows.with_columns(
        source=pl.lit(SOURCE), station=pl.lit(station[0].upper() if station else SOURCE)
    )
    by_month = "precpday" in header[1] or sheet.find("觀測時間(month)") is not None
    period = _period(name, rows, by_month)
    rows = rows.with_columns(year=int(period[:4]))
    if by_month:
        refuse(rows, ~pl.col("obstime").is_between(1, 12), "there is no month {obstime}")
        return [Extract(MONTHLY_WEATHER, rows.with_columns(month="obstime"))]
    rows = rows.with_columns(month=int(period[5:]), day="obstime")
    refuse_impossible_days(rows)
    dated = rows.with_columns(date=pl.date("year", "month", "day"), weight=None)
    return [Extract(WEATHER, dated)]


def _period(name: str, rows: pl.DataFrame, by_month: bool) -> str:
    """`2016-01`, or `2016` for a file of months."""
    named, match = None, _PERIOD.search(name)
    if match and (by_month or match[2] or match[3]):
        named = match[1] if by_month else f"{match[1]}-{int(match[2] or match[3]):02}"
    # The last day's extreme can fall at midnight, which is stamped as the next day.
    stamps = rows.get_column("tmaxtime", default=pl.Series([], dtype=pl.String)).drop_nulls()
    stamped = stamps.str.head(4 if by_month else 7).mode().sort().first()
    if named and stamped and named != stamped:
        raise ReadError(f"its name says {named}, but its times are in {stamped!s}; rename it")
    if not named and not stamped:
        example = "466920-2016.csv" if by_month else "466920-2016-01.csv"
        raise ReadError(f"neither its name nor its rows give its period; name it like {example}")
    return named or str(stamped)


LAYOUTS = [
    Layout(
        SOURCE,
        lambda sheet: _header(sheet) is not None,
        _read,
        _STATION + r"-[0-9]{4}-[0-9]{2}\.csv",
    )
]
