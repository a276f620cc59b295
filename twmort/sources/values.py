"""Numbers, years and codes, in the spellings that files use. Each parser raises ValueError."""

import math
import re
from datetime import date, datetime, timedelta

from twmort.reference.areas import find_area
from twmort.reference.text import normalise
from twmort.sources.sheets import Cell, cell_text

ROC_OFFSET = 1911
LAST_YEAR = 2199

_NUMBER = re.compile(r"[-+]?([0-9]{1,3}(,[0-9]{3})+|[0-9]+)(\.[0-9]*)?(e[-+]?[0-9]{1,2})?")
_YEAR = re.compile(r"(?:中華)?(?:民國|西元)?([0-9]{1,4})(?:\.0+)?(?:年度?)?")
_ERA = "(?:中華)?(?:民國|西元)?"
_CLOCK = r"(?:[t ]\s*(?:[上下]午\s*)?[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?\s*(?:[ap]m|z)?)$"
_YEAR_FIRST = re.compile(_ERA + r"([0-9]{2,4})[-/.年]([0-9]{1,2})[-/.月]([0-9]{1,2})日?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})")
_RUN_TOGETHER = re.compile(r"([0-9]{2,4})([0-9]{2})([0-9]{2})(?:\.0+)?")
_YEAR_MONTH = re.compile(_ERA + r"([0-9]{2,4})[-/年m]([0-9]{1,2})(?:月份?底?)?")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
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


def day(cell: Cell) -> date:
    """`2021-05-03`, `2021/5/3`, `110.05.03`, `民國110年5月3日`, `20210503`, `1100503` or a date cell.

    A time of day is dropped. With the year last, day and month must tell themselves apart.
    """
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = normalise(re.sub(_CLOCK, "", cell_text(cell).strip().lower()))
    if re.fullmatch(r"[2-5][0-9]{4}", text):
        # A date cell that has lost its format.
        return _EXCEL_DAY_ZERO + timedelta(int(text))
    if match := _YEAR_LAST.fullmatch(text):
        low, high = sorted(match.group(1, 2), key=int)
        if int(low) < int(high) <= 12:
            raise ValueError("could be day-month or month-day; write the year first")
        parts = (match[3], low, high)
    elif match := _YEAR_FIRST.fullmatch(text) or _RUN_TOGETHER.fullmatch(text):
        if re.fullmatch(r"([0-2][0-9]|3[01])[-/.][0-9]+[-/.][0-9]{2}", text):
            raise ValueError("does not say which part is the year; write the year in full")
        parts = (match[1], match[2], match[3])
    else:
        parts = ("", "", "")
    try:
        return date(year(parts[0]), int(parts[1]), int(parts[2]))
    except ValueError:
        raise ValueError("is not a date, such as 2021-05-03 or 110/05/03") from None


def year_month(cell: Cell) -> tuple[int, int]:
    """The register's `10306`, or `201406`, `2014-06`, `103/6`, `103年6月`, `2014M06` or a date."""
    text = normalise(cell_text(cell))
    if match := _YEAR_MONTH.fullmatch(text):
        return year(match[1]), month(match[2])
    if re.match(_ERA + "[0-9]+[-/年]", text):
        # Excel makes a month into its first day.
        dated = day(cell)
        return dated.year, dated.month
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
