"""Numbers, years and codes, in the spellings that files use. Each parser raises ValueError."""

import math
import re

from twmort.reference.areas import find_area
from twmort.reference.text import normalise
from twmort.sources.sheets import Cell, cell_text

ROC_OFFSET = 1911
LAST_YEAR = 2199

_NUMBER = re.compile(r"[-+]?([0-9]{1,3}(,[0-9]{3})+|[0-9]+)(\.[0-9]*)?(e[-+]?[0-9]{1,2})?")
_YEAR = re.compile(r"(?:中華)?(?:民國|西元)?([0-9]{1,4})(?:\.0+)?(?:年度?)?")
_MISSING = {"", "...", "..", ".", "na", "n/a", "null"}
_SEXES = {
    **dict.fromkeys(["male", "m", "1", "男", "男性"], "male"),
    **dict.fromkeys(["female", "f", "2", "女", "女性"], "female"),
    **dict.fromkeys(["both", "total", "計", "合計", "總計", "兩性"], "both"),
    **dict.fromkeys(["unknown", "9", "不詳"], "unknown"),
}


def number(cell: Cell, dash: float | None = None) -> float | None:
    """A count, or None where it is missing. A dash means `dash`, which only the source can say."""
    if isinstance(cell, float) and math.isfinite(cell):
        return cell
    text = normalise(cell_text(cell))
    if text in _MISSING:
        return None
    if text == "-":
        return dash
    if not _NUMBER.fullmatch(text):
        raise ValueError("is not a number")
    return float(text.replace(",", ""))


def whole_number(cell: Cell, largest: int = 99_999) -> int:
    value = number(cell)
    if value is None or not value.is_integer() or not 0 <= value <= largest:
        raise ValueError(f"is not a whole number from 0 to {largest}")
    return int(value)


def year(cell: Cell) -> int:
    """The CE year for a CE or ROC year."""
    match = _YEAR.fullmatch(normalise(cell_text(cell)))
    value = int(match[1]) if match else 0
    value += ROC_OFFSET if 0 < value < 1000 else 0
    if not 1900 <= value <= LAST_YEAR:
        raise ValueError("is not a year, such as 2009 or 98")
    return value


def month(cell: Cell) -> int:
    value = whole_number(normalise(cell_text(cell)).removesuffix("月"))
    if not 1 <= value <= 12:
        raise ValueError("is not a month from 1 to 12")
    return value


def year_month(cell: Cell) -> tuple[int, int]:
    """The register's `10306`: ROC year and month."""
    both = whole_number(cell, 100 * LAST_YEAR)
    return year(both // 100), month(both % 100)


def sex(cell: Cell) -> str:
    """`male`, `female`, `both` or `unknown`; any other text is kept."""
    text = cell_text(cell)
    label = normalise(text)
    code = cell_text(float(label.replace(",", ""))) if _NUMBER.fullmatch(label) else label
    return _SEXES.get(code, text.strip())


def area(cell: Cell) -> str:
    """The area code; text that names no area is kept."""
    text = cell_text(cell)
    return find_area(text.strip().removesuffix(".0")) or text.strip()
