"""The period that a file's or a sheet's name states, and whether the content bears it out."""

import re
import unicodedata
from typing import NamedTuple

import polars as pl

from twmort.errors import ReadError
from twmort.reference.eras import ROC_OFFSET
from twmort.sources.formats.sheets import Sheet

_CE = "(?:19|20)[0-9]{2}"
# In a name, a smaller bare number is more often an age or a serial number than a year.
_ROC = "(?:0?[7-9][0-9]|1[0-4][0-9])"
_MONTH = "(?:0[1-9]|1[0-2])"
_DAY = "(?:0[1-9]|[12][0-9]|3[01])"
# Dates of saving, versions, copies, ages, county codes and the names of the agencies' tables.
_NO_PERIOD = re.compile(
    rf"(?<![0-9])(?:{_CE}|{_ROC})([-_.]?){_MONTH}\1{_DAY}(?:[-_t ]?[0-9]{{4,6}})?(?![0-9])"
    r"|[0-9]+年[0-9]+月[0-9]+日"
    r"|(?:sheet|工作表|table|(?<![a-z])(?:v|rev|ver|ages?|part|file|copy|no|top))[-_ ]?[0-9]{1,3}"
    r"(?![0-9年])"
    r"|[0-9]+[-_ ]?(?:\+|plus|歲|up\b)|\([0-6]?[0-9]\)|[my][0-9]s[0-9]+|[0-9a-f]{16,}"
    r"|(?<![0-9])(?<!s[0-9]-)(?:100[0-9]{2}|09007)(?![0-9])"
)
_SPAN = re.compile(rf"(?<![0-9])(?:({_CE})年?[-_~至]({_CE})|({_ROC})年?[-_~至]({_ROC}))(?![0-9])")
_PERIOD = re.compile(
    rf"(?<![0-9])(?:(0?[3-9][0-9]|[0-9]{{3,4}})年(?!齡)(?:(1[0-2]|0?[1-9])月)?|({_CE}|{_ROC})(?:[-_.m]?({_MONTH}))?(?![0-9]))"
)


class Period(NamedTuple):
    year: int
    month: int | None = None

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}" if self.month else str(self.year)


def _year(digits: str) -> int:
    return int(digits) + (ROC_OFFSET if int(digits) < 1000 else 0)


def _plain(name: str) -> str:
    return _NO_PERIOD.sub(" ", unicodedata.normalize("NFKC", name).lower())


def periods_in(name: str) -> list[Period]:
    """What `dead98`, `民國98年`, `2009`, `2014-06` or `10306` in a name could stand for."""
    text = _plain(name)
    if re.fullmatch(r"\s*[3-6][0-9]\s*", text):
        # A sheet named for an early year.
        return [Period(_year(text))]
    found = [
        Period(_year(match[1] or match[3]), int(match[2] or match[4] or 0) or None)
        for match in _PERIOD.finditer(text)
    ]
    return list(dict.fromkeys(period for period in found if 1900 <= period.year < 2100))


def period_from_name(sheet: Sheet, lacking: str, line: int) -> Period:
    """For a table that does not state its period. The sheet's name comes before the file's."""
    for whose, name in (("sheet", sheet.name or ""), ("file", sheet.file_name)):
        found = periods_in(name)
        if len(found) > 1:
            raise ReadError(
                f"{lacking}, and the {whose}'s name could mean {found[0]} or {found[1]}; "
                "leave one year in the name",
                line,
            )
        if found:
            sheet.period_from_name = f"{lacking}, so {found[0]} is taken from the {whose}'s name"
            return found[0]
    raise ReadError(f"{lacking}, and neither the file's name nor the sheet's gives one", line)


def periods_held(rows: pl.DataFrame) -> set[Period]:
    if "year" in rows.columns:
        keys = [key for key in ("year", "month") if key in rows.columns]
        first, last = (
            [extreme(rows[key]) for key in keys] for extreme in (pl.Series.min, pl.Series.max)
        )
        # Most files hold one period, and are many.
        found = (
            [rows.row(0, named=True)] if first == last else rows.select(keys).unique().to_dicts()
        )
        return {Period(*(row[key] for key in keys)) for row in found if row["year"] is not None}
    days = [day for column in rows.select(pl.col(pl.Date)) for day in column.unique() if day]
    return {Period(day.year) for day in days}


def is_among(period: Period, held: set[Period]) -> bool:
    return any(
        each.year == period.year and (each.month == period.month or None in (each[1], period[1]))
        for each in held
    )


def describe(held: set[Period]) -> str:
    ordered = sorted(map(str, held))
    return " to ".join(dict.fromkeys([ordered[0], ordered[-1]]))


def contradiction(name: str, held: set[Period]) -> str | None:
    """Words for how a name and the periods under it differ, if they do."""
    named = periods_in(name)
    if not named or not held:
        return None
    if span := _SPAN.search(_plain(name)):
        ends = [Period(_year(digits)) for digits in span.groups() if digits]
        if ends[0] < ends[1] and not all(is_among(end, held) for end in ends):
            return f"name says {ends[0]} to {ends[1]}, but it holds {describe(held)}"
    if any(is_among(period, held) for period in named):
        return None
    return f"name says {named[0]}, but it holds {describe(held)}"
