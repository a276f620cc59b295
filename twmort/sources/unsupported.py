"""Files that users are known to have, and why none of them is read."""

from collections.abc import Callable
from typing import NamedTuple

from twmort.sources.formats.sheets import Sheet
from twmort.sources.moi.villages import count_columns
from twmort.sources.records import find_header


class Unsupported(NamedTuple):
    name: str
    reason: str
    recognises: Callable[[Sheet], bool] = lambda sheet: False

    def __str__(self) -> str:
        return f"{self.name}, which is not supported and is left out: {self.reason}"


def _has(*columns: str) -> Callable[[Sheet], bool]:
    return lambda sheet: find_header(sheet, columns) is not None


def _is_township_totals(sheet: Sheet) -> bool:
    return _has("區域別", "戶數", "人口數")(sheet) and not any(
        "歲" in text for row in sheet.head for text in row
    )


def _single_ages(sheet: Sheet) -> tuple[int, dict[int, int]] | None:
    """The row that has a column for each sex and single age, and each such column's age."""
    for index, _ in sheet.words:
        row = sheet.head[index]
        if len(columns := count_columns(row)) > 100:
            return index, {row.index(name): age for name, (_, age, _) in columns.items()}
    return None


def _is_deaths_by_single_age(sheet: Sheet) -> bool:
    """Most deaths are at 65 and over, and few of the living are. This only words a warning."""
    index, ages = _single_ages(sheet) or (0, {})
    counts = [
        (age, float(row[column]))
        for row in sheet.head[index + 1 :]
        for column, age in ages.items()
        if column < len(row) and row[column].isascii() and row[column].isdecimal()
    ]
    return 2 * sum(count for age, count in counts if age >= 65) > sum(n for _, n in counts)


def _is_from_segis(sheet: Sheet) -> bool:
    return bool(sheet.find("info_time")) and any(
        text.endswith(("_cnt", "_rat", "_id")) for _, texts in sheet.words for text in texts
    )


def _is_list_of_files(sheet: Sheet) -> bool:
    return _has("name", "schema", "description")(sheet) or (
        sheet.file_name.lower().startswith("schema") and _has("name", "title")(sheet)
    )


UNSUPPORTED = [
    Unsupported(
        "probably the interior ministry's open deaths by single age",
        "it does not say that it counts deaths, or whether by occurrence or by registration; "
        "deliver 死亡數按性別及年齡分, or these counts as a tidy table with their basis",
        _is_deaths_by_single_age,
    ),
    Unsupported(
        "one of SEGIS's other tables",
        "only its whole population by sex and five-year age is read, for townships or villages",
        _is_from_segis,
    ),
    Unsupported(
        "an open-data archive's list of its files or their columns",
        "it has no figures",
        _is_list_of_files,
    ),
    Unsupported(
        "the register's births and deaths by village",
        "its deaths have no ages, and m0s2 gives the counties' months",
        _has("統計年月", "區域別", "出生數", "死亡數"),
    ),
    Unsupported(
        "the register's households and population by township (m0s8)",
        "it has no ages; the village files by single age give townships' populations",
        _is_township_totals,
    ),
    Unsupported(
        "the indigenous population by people",
        "it has no ages and no deaths; tables for the peoples come from TIPD extracts",
        _has("性別", "阿美", "泰雅", "排灣"),
    ),
    Unsupported(
        "a life table exported as plain rows",
        "its deaths are those of the table, not of the population",
        _has("area_code", "death_probability", "survivors"),
    ),
]

_PACKED = {b"7z\xbc\xaf": "7z", b"Rar!\x1a": "RAR", b"\x1f\x8b\x08": "gzip", b"\xfd7zXZ": "xz"}


def why_not_a_table(data: bytes) -> str | None:
    """Words for bytes that may well stand for data, but hold none that can be reached."""
    if not data[:100].strip(b"\xef\xbb\xbf\xff\xfe \t\r\n") and len(data) <= 100:
        return "it is empty, and is left out; it may still be being copied"
    for magic, kind in _PACKED.items():
        if data.startswith(magic):
            return f"a {kind} archive, which is not supported and is left out: unpack or zip it"
    return None
