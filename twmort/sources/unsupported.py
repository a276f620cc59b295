"""Files that users are known to have, and why none of them is read."""

from collections.abc import Callable
from typing import NamedTuple

from twmort.sources.formats.sheets import Sheet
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


UNSUPPORTED = [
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
