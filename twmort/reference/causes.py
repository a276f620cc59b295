"""One vocabulary of causes across the health ministry's code lists."""

from functools import cache

from twmort.reference.files import read_rows
from twmort.reference.text import normalise

ALL = "all"
OTHER = "other"
# A disaster or an epidemic can multiply these in one year.
SUDDEN_CAUSES = ("accidents", "covid19", "influenza")

MATERNAL_CAUSES = ("maternal_conditions", "abortion", "direct_obstetric_causes")
# Years that lifted the deaths of the nation, or of some counties, far off their course.
DISASTERS = {
    1999: "the Chi-Chi earthquake",
    2009: "Typhoon Morakot",
    2022: "COVID-19",
    2023: "COVID-19",
}

CAUSE_ROWS = read_rows("causes.csv")
CAUSES = tuple(row["cause"] for row in CAUSE_ROWS)

_NAMES = {
    normalise(row[column]): row["cause"]
    for row in CAUSE_ROWS
    for column in ("cause", "name", "english_name")
}


def _code_lists() -> dict[int, dict[int, str]]:
    """Each list by its first year, with its causes in the vocabulary's order."""
    lists: dict[int, dict[int, str]] = {}
    for line, row in enumerate(read_rows("cause_codes.csv"), 2):
        codes, cause = lists.setdefault(int(row["first_year"]), {}), row["cause"]
        if cause not in CAUSES:
            raise ValueError(f"cause_codes.csv, line {line}: {cause!r} is not in causes.csv")
        if int(row["code"]) in codes or cause in codes.values():
            raise ValueError(f"cause_codes.csv, line {line}: its list has this code or cause twice")
        codes[int(row["code"])] = cause
    return {
        first: dict(sorted(lists[first].items(), key=lambda pair: CAUSES.index(pair[1])))
        for first in sorted(lists)
    }


CODE_LISTS = _code_lists()


def cause_codes(year: int) -> dict[int, str]:
    """The code list in force in that year."""
    return CODE_LISTS[
        max((first for first in CODE_LISTS if first <= year), default=min(CODE_LISTS))
    ]


def first_listed(cause: str) -> int:
    """The first year in which the cause has a code of its own."""
    return min(first for first, codes in CODE_LISTS.items() if cause in codes.values())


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
