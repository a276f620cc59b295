"""One vocabulary of causes across the health ministry's three code lists."""

from functools import cache

from twmort.reference.files import read_rows
from twmort.reference.text import normalise

ALL = "all"
OTHER = "other"
CODE_LISTS = (1992, 2008, 2020)

CAUSE_ROWS = read_rows("causes.csv")
CAUSES = tuple(row["cause"] for row in CAUSE_ROWS)

_NAMES = {
    normalise(row[column]): row["cause"]
    for row in CAUSE_ROWS
    for column in ("cause", "name", "english_name")
}


@cache
def cause_codes(year: int) -> dict[int, str]:
    """The code list in force in that year."""
    first = max((first for first in CODE_LISTS if first <= year), default=CODE_LISTS[0])
    return {int(row[f"code_{first}"]): row["cause"] for row in CAUSE_ROWS if row[f"code_{first}"]}


def find_cause(label: str) -> str | None:
    """The slug for a slug, an English name or a Chinese one."""
    return _NAMES.get(normalise(label))


@cache
def series_breaks() -> list[tuple[int, str, str]]:
    """(year, cause, reason): that cause's deaths are not comparable with the year before's."""
    found = []
    for row in read_rows("cause_breaks.csv"):
        year = int(row["year"])
        listed = {*cause_codes(year).values(), *cause_codes(year - 1).values()}
        found += [(year, cause, row["reason"]) for cause in row["cause"].split() or sorted(listed)]
    return found
