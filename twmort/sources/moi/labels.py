"""The year or area that heads a row, without the marks that point to a table's notes."""

import re
import unicodedata
from collections.abc import Sequence

from twmort.errors import ReadError
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Cell, cell_text

# Signs, r for revised, p for preliminary, e and f for estimates, and footnotes in brackets.
_MARK = r"[*※#†‡§△▲☆★◎]|[(\[【](?:[*※a-z]|[附備]?[註注]?[0-9]{1,2}|[附備]?[註注])[)\]】]|[註注][0-9]?|[rpef]"
_BEFORE = re.compile(rf"^(?:{_MARK})+(?![a-z])")
_AFTER = re.compile(rf"(?<![a-z])(?:{_MARK})+$|(?<=[年縣市省區計])[0-9][/)]?$")


def unmarked(cell: Cell) -> str:
    """A normalised label: `民國110年` for `*民國110年`, `民國110年 r` or `民國110年(註1)`."""
    # Normalising would make a raised or circled footnote number a digit of the year.
    text = "".join(c for c in cell_text(cell) if unicodedata.category(c) != "No")
    return _AFTER.sub("", _BEFORE.sub("", normalise(text)))


def has_figures(row: Sequence[Cell], columns: Sequence[int]) -> bool:
    """A row with figures is no note, whatever its label starts with."""
    return any(type(row[c]) is float or values.is_number(unmarked(row[c])) for c in columns)


def row_year(labels: Sequence[Cell], line: int) -> int:
    """The year of a row that gives it as 民國35年, as 1946, or both ways."""
    try:
        (year,) = {values.year(text) for text in map(unmarked, labels) if text}
    except ValueError as error:
        written = " ".join(filter(None, (cell_text(cell).strip() for cell in labels)))
        raise ReadError(f"the label {written!r} is not one year", line) from error
    return year
