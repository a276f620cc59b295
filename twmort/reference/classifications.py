"""Causes, cancer sites and chapters by their ranges of ICD codes.

A table whose ranges overlap, or whose chapters leave a gap, raises ValueError on first use.
"""

from collections.abc import Iterable, Mapping
from functools import cache

from twmort.reference.cancer_sites import SITE_ROWS
from twmort.reference.causes import CAUSE_ROWS, cause_codes
from twmort.reference.files import read_rows
from twmort.reference.icd import EVERY_CODE, FIRST_ICD10_YEAR, Classification, parse_ranges

CHAPTER_ROWS = read_rows("chapters.csv")
CHAPTERS = tuple(row["chapter"] for row in CHAPTER_ROWS)
# Their codes describe a death, but are never its underlying cause.
NO_UNDERLYING_CAUSE = ("nature_of_injury", "health_services")

_TABLES = {"cause": CAUSE_ROWS, "site": SITE_ROWS, "chapter": CHAPTER_ROWS}


@cache
def ranges(revision: int) -> Mapping[str, list[range]]:
    """Of each cause, site and chapter. One that the revision has no codes for has none."""
    return {
        row[key]: parse_ranges(row[f"icd{revision}"], revision)
        for key, rows in _TABLES.items()
        for row in rows
    }


def _classification(names: Iterable[str], revision: int) -> Classification:
    return Classification.of({name: ranges(revision)[name] for name in names}, revision)


@cache
def causes(revision: int, year: int) -> Classification:
    """The ministry's list of that year, or the nearest that is coded by the revision."""
    nearest = max(year, FIRST_ICD10_YEAR) if revision == 10 else min(year, FIRST_ICD10_YEAR - 1)
    return _classification(cause_codes(nearest).values(), revision)


@cache
def sites(revision: int) -> Classification:
    found = _classification((row["site"] for row in SITE_ROWS), revision)
    found.require_within(ranges(revision)["cancer"], "cancer")
    return found


@cache
def chapters(revision: int) -> Classification:
    found = _classification(CHAPTERS, revision)
    found.require_cover([EVERY_CODE[revision]], f"ICD-{revision}")
    return found
