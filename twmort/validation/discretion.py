"""What may be said and kept of a delivered row that broke a rule."""

import re
from typing import Any

from twmort.reference.areas import AREAS
from twmort.reference.causes import CAUSES
from twmort.sources.persons import WITHHELD

EITHER_SEX = "male or female"
_KNOWN = {
    "area_code": AREAS,
    "felt_in": AREAS,
    "sex": ("male", "female", "both", "unknown", EITHER_SEX),
    "cause": CAUSES,
}
# These say where a row is and whom it concerns, and tell nobody from their neighbours.
_HARMLESS = ("sheet", "line", "source", "year", "month", "week", "blank")
_CODE = re.compile(r"[0-9]{1,8}|[A-Z][0-9]{2}")


def discreet(row: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Of a row about counts of people: the values that a message may quote, and those that may be stored.

    A row that counts one person, or has no count, is stored without sex, age and cause. Free text
    among its keys could be a name, so that is quoted only from a row that counts several.
    """
    count = next((name for name in ("count", "deaths") if name in row and "line" in row), None)
    if count is None:
        # It sums over rows, any of which may be one person's.
        shown = row | {name: WITHHELD for name in _KNOWN if _is_free_text(name, row.get(name))}
        return shown, shown
    if row[count] not in (None, 1):
        return row, row
    kept = {name: row[name] for name in _HARMLESS if name in row}
    if row.get("area_code") in AREAS:
        kept["area_code"] = row["area_code"]
    codes = {n: row[n] for n in _KNOWN if n in row and not _is_free_text(n, row[n])}
    unknown = {name: code for name, code in codes.items() if code not in _KNOWN[name]}
    return dict.fromkeys(row, _Withheld()) | unknown | kept | {count: row[count]}, kept


def _is_free_text(column: str, value: object) -> bool:
    return isinstance(value, str) and value not in _KNOWN[column] and not _CODE.fullmatch(value)


class _Withheld:
    """Stands for a value under any format."""

    def __format__(self, spec: str) -> str:
        return WITHHELD

    def __repr__(self) -> str:
        return WITHHELD
