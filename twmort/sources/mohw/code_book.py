"""The health ministry's code book. It is compared with our reference tables, and changes no code."""

import re
from itertools import pairwise

import polars as pl

from twmort.datasets.code_book import CODE_BOOK
from twmort.errors import ReadError
from twmort.reference.ages import MOHW_AGE_CODES, find_age_group
from twmort.reference.areas import find_area, mohw_townships
from twmort.reference.causes import cause_codes, find_cause
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet, cell_text
from twmort.sources.layout import Extract, Layout, Turn
from twmort.sources.mohw.causes import CHINESE_COLUMNS, COLUMNS

_SOURCE = "mohw_code_book"
_FIELD = re.compile(r"(?:[0-9]+年.*)?(age_code|cause|sex|county)")


def _lists(sheet: Sheet) -> dict[int, str]:
    """The columns that hold codes. Each is headed by its field and followed by its labels."""
    first = sheet.head[0] if sheet.head else []
    return {
        column: match[1]
        for column, (text, after) in enumerate(pairwise(first))
        if (match := _FIELD.fullmatch(text)) and re.search("年齡|死因分類|性別|鄉鎮市區", after)
    }


def _is_cover(sheet: Sheet) -> bool:
    rows = [tuple(filter(None, row)) for row in sheet.head if any(row)]
    return rows == [COLUMNS, CHINESE_COLUMNS]


def _meaning(field: str, year: int, code: int, label: str) -> tuple[str | None, bool]:
    """What we take the code to mean, and whether the label bears that out."""
    ours: object
    if field == "county":
        ours, theirs = mohw_townships(year).get(code), find_area(label)
    elif field == "cause":
        ours, theirs = cause_codes(year).get(code), find_cause(label)
    elif field == "sex":
        ours, theirs = values.sex(code), values.sex(label)
    else:
        ours, group = MOHW_AGE_CODES.get(code), find_age_group(label)
        return (None, False) if ours is None else (str(ours[0] or 0), group in (None, ours))
    return ours, ours is not None and theirs in (None, ours)


def _read(sheet: Sheet) -> list[Extract]:
    records = []
    for column, field in _lists(sheet).items():
        era = re.match("[0-9]+", sheet.head[0][column]) or re.match(
            "[0-9]+", sheet.head[0][column + 1]
        )
        for line, row in enumerate(sheet.rows[1:], 2):
            if not cell_text(row[column]).strip():
                continue
            try:
                year, code = values.year(era[0]) if era else None, values.whole_number(row[column])
            except ValueError as error:
                raise ReadError(f"{field} {cell_text(row[column])!r} {error}", line) from error
            label = cell_text(row[column + 1]).strip()
            records.append(
                (line, field, year, code, label, *_meaning(field, year or 0, code, label))
            )
    if not records:
        return []
    rows = pl.DataFrame(
        records, ["line", *CODE_BOOK.columns], orient="row", infer_schema_length=None
    )
    return [Extract(CODE_BOOK, rows.with_columns(source=pl.lit(_SOURCE)))]


# The cover has the cause files' header.
LAYOUTS = [
    Layout(_SOURCE, lambda sheet: _is_cover(sheet) or bool(_lists(sheet)), _read, turn=Turn.EARLY)
]
