"""Dates and age groups as TIPD's files might spell them. Each parser raises ValueError."""

import re
from datetime import date

from twmort.reference.text import normalise
from twmort.sources import values

OLDEST = 130

_DAY = re.compile(r"(\d{2,4})[-/.年](\d{1,2})[-/.月](\d{1,2})日?(?:[ T]00:00:00)?")
_PACKED_DAY = re.compile(r"(\d{2,4})(\d\d)(\d\d)")
_AGES = re.compile(r"(\d{1,3})(?:\.\d+)?歲?(?:[-~至](\d{1,3})歲?|(\+|以上))?")


def day(text: str) -> date:
    """`2013-12-31`, `2013/12/31` or `20131231`, with a CE or ROC year."""
    match = _DAY.fullmatch(text.strip()) or _PACKED_DAY.fullmatch(text.strip())
    try:
        if match:
            return date(values.year(match[1]), int(match[2]), int(match[3]))
    except ValueError:
        pass
    raise ValueError("is not a date, such as 2013-12-31 or 1021231")


def age_group(text: str, open_age: int | None = None) -> tuple[int | None, int | None]:
    """The lower bound and width of `37`, `35-39` or `85+`. An unknown age has neither."""
    text = normalise(text)
    if text in ("", ".", "na", "unknown", "不詳"):
        return None, None
    match = _AGES.fullmatch(text)
    if not match or not int(match[1]) <= int(match[2] or match[1]) <= OLDEST:
        raise ValueError(f"is not an age up to {OLDEST}, such as 37, 35-39 or 85+")
    first, last = int(match[1]), int(match[2] or match[1])
    if open_age is not None and first >= open_age:
        return open_age, None
    return first, None if match[3] else last - first + 1
