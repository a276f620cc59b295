"""Numbers, years and codes, in the spellings that files use. Each parser raises ValueError."""

import math
import re
import unicodedata
from datetime import date, datetime, timedelta

from twmort.reference.ages import find_age_group, is_unknown_age
from twmort.reference.areas import AREAS, find_area, townships_named
from twmort.reference.eras import ROC_OFFSET
from twmort.reference.text import normalise
from twmort.sources.formats.sheets import Cell, cell_text

LAST_YEAR = 2199
OLDEST = 130
AGE_AS_DATE = (
    "Excel has turned an age group such as 5-9 into a date; "
    "get the file again and import that column as text"
)

_NUMBER = re.compile(
    r"[-+]?(([1-9][0-9]{0,2}(,[0-9]{3})+|[0-9]{1,30})(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]{1,2})?"
)
_SPACED = re.compile(r"[-+]?\d{1,3}(\s\d{3})+(\.\d*)?")
# How Excel shows, and then saves, a number too wide for its column.
_ROUNDED = re.compile(r"\d(?:\.(\d+))?E\+(0[5-9]|[1-9]\d)")
# How exports keep Excel from dropping leading zeros.
_GUARDED = re.compile(r"""="(.*)"|'([0-9].*)""")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH_NAME = rf"({'|'.join(_MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?"
_DATE_LIKE = re.compile(
    r"[0-9]{1,4}[-/][0-9]{1,2}[-/][0-9]{1,4}(t?[0-9:]{4,})?|[0-9]{1,2}/[0-9]{1,2}|[3-5][0-9]{4}"
    rf"|([0-9]+年)?[0-9]{{1,2}}月([0-9]{{1,2}}日|-[0-9]+)|[0-9]+年[0-9]+月"
    rf"|[0-9]{{1,2}}[-/.]?{_MONTH_NAME}([-/][0-9]+)?|{_MONTH_NAME}[-/]?[0-9]{{1,4}}"
)
_TOTAL = re.compile(r"(總|合|小|共)計:?|總數|總和|(grand|sub)?totals?:?|sum")
_NOTE = re.compile(
    r"[#*※`]|[-=_]{4}|[(\[【]?(說明|[附備]?[註注]|資料來源|來源|單位|製表|編製|更新|資料日期)"
    r"|(notes?|(data)?sources?|units?|remarks?)[0-9]*(:|$)|(generated|exported|printed|downloaded)"
)
_YEAR = re.compile(r"(?:中華)?(?:民國|西元)?([0-9]{1,4})(?:\.0+)?(?:年度?)?")
_ERA = "(?:中華)?(?:民國|西元)?"
_CLOCK = r"(?:[t ]\s*(?:[上下]午\s*)?[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?\s*(?:[ap]m|z)?)$"
_YEAR_FIRST = re.compile(_ERA + r"([0-9]{2,4})[-/.年]([0-9]{1,2})[-/.月]([0-9]{1,2})日?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})")
_RUN_TOGETHER = re.compile(r"([0-9]{2,4})([0-9]{2})([0-9]{2})(?:\.0+)?")
_YEAR_MONTH = re.compile(_ERA + r"([0-9]{2,4})[-/年m]([0-9]{1,2})(?:月份?底?)?")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_MISSING = {"", "...", "..", ".", "na", "nan", "n/a", "#n/a", "null"}
_SEXES = {
    **dict.fromkeys(["male", "males", "men", "m", "1", "男", "男性"], "male"),
    **dict.fromkeys(["female", "females", "women", "f", "2", "女", "女性"], "female"),
    **dict.fromkeys(["both", "bothsexes", "total", "計", "合計", "總計", "兩性"], "both"),
    **dict.fromkeys(["unknown", "9", "不詳", "未詳", "不明"], "unknown"),
}


def plain(cell: Cell) -> str:
    """Normalised, and without what guards a code against a spreadsheet."""
    text = normalise(cell_text(cell))
    guarded = _GUARDED.fullmatch(text)
    return guarded[1] or guarded[2] or "" if guarded else text


def number(cell: Cell, dash: float | None = None) -> float | None:
    """A count, or None where it is missing. A dash means `dash`, which only the source can say."""
    if isinstance(cell, float) and math.isfinite(cell):
        return cell
    typed = cell_text(cell).strip()
    if typed.isascii() and typed.isdigit() and len(typed) <= 30:
        return float(typed)
    text = plain(typed)
    if text in _MISSING:
        return None
    if text == "-":
        return dash
    # Normalising would join `12 3`, and make a digit of a footnote's raised number.
    is_split = re.search(r"\d\s+\d", typed) and not _SPACED.fullmatch(typed)
    if not _NUMBER.fullmatch(text) or is_split or "No" in map(unicodedata.category, typed):
        raise ValueError("is not a number")
    if (rounded := _ROUNDED.fullmatch(typed)) and len(rounded[1] or "") < int(rounded[2]):
        raise ValueError("has been rounded by a spreadsheet; widen the column and save it again")
    return float(text.replace(",", ""))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(plain(text)))


def is_year(text: str) -> bool:
    return bool(_YEAR.fullmatch(plain(text)))


def is_total(text: str) -> bool:
    """Whether this is the label of a total row."""
    return bool(_TOTAL.fullmatch(normalise(text)))


def is_note(text: str) -> bool:
    """Whether this starts as the notes under a table do."""
    return bool(_NOTE.match(normalise(text)))


def looks_like_date(text: str) -> bool:
    """What Excel makes of `1-4`, `5-9` and `10-14`, in any of its formats."""
    return bool(_DATE_LIKE.fullmatch(normalise(text)))


def whole_number(cell: Cell, largest: int = 99_999) -> int:
    value = number(cell)
    if value is None or not value.is_integer() or not 0 <= value <= largest:
        raise ValueError(f"is not a whole number from 0 to {largest}")
    return int(value)


def whole_or_blank(largest: int, text: str) -> int | None:
    blank = normalise(text) in ("", "na", "null") or is_unknown_age(text)
    return None if blank else whole_number(text, largest)


def age_label(text: str) -> tuple[int | None, int | None, bool]:
    """The lower bound, the width, and whether the label itself states that width."""
    group = None if is_number(text) else find_age_group(plain(text))
    if group and group[0] + (group[1] or 1) - 1 <= OLDEST:
        return *group, not re.fullmatch("[0-9]+[歲a-z]*", plain(text)) or group[1] != 1
    try:
        age = whole_or_blank(OLDEST, text)
    except ValueError:
        raise ValueError(f"is not an age up to {OLDEST}, such as 37, 35-39 or 85+") from None
    return age, None if age is None else 1, False


def year(cell: Cell) -> int:
    """The CE year for a CE or ROC year."""
    text = plain(cell)
    match = _YEAR.fullmatch(re.sub("^([12]),(?=[0-9]{3})", r"\1", text))
    value = int(match[1]) if match else 0
    # The register starts in ROC 35. Below that, `09` is more likely 2009 cut short than 1920.
    if 0 < value < 35 and "民國" not in text:
        raise ValueError("could be a ROC year or a shortened CE year; write the year in full")
    value += ROC_OFFSET if 0 < value < 1000 else 0
    if not 1900 <= value <= LAST_YEAR:
        raise ValueError("is not a year, such as 2009 or 98")
    return value


def month(cell: Cell) -> int:
    text = re.sub("月份?$", "", plain(cell))
    if named := re.fullmatch(_MONTH_NAME, text):
        return _MONTHS.index(named[1]) + 1
    value = number(text) if is_number(text) else None
    if value is None or value not in range(1, 13):
        raise ValueError("is not a month from 1 to 12")
    return int(value)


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
    if match := re.fullmatch(rf"([0-9]{{1,2}})[-/]?{_MONTH_NAME}[-/,]?([0-9]{{4}})", text):
        parts = (match[3], str(month(match[2])), match[1])
    elif match := re.fullmatch(rf"{_MONTH_NAME}([0-9]{{1,2}}),?([0-9]{{4}})", text):
        parts = (match[3], str(month(match[1])), match[2])
    elif match := _YEAR_LAST.fullmatch(text):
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
    if match := re.fullmatch(rf"(?:{_MONTH_NAME}|([0-9]{{1,2}})(?=[-/]))[-/,]?([0-9]{{4}})", text):
        return year(match[3]), month(match[1] or match[2])
    if re.match(_ERA + "[0-9]+[-/年]", text):
        # Excel makes a month into its first day.
        dated = day(cell)
        return dated.year, dated.month
    both = whole_number(cell, 100 * LAST_YEAR)
    return year(both // 100), month(both % 100)


def sex(cell: Cell) -> str:
    """`male`, `female`, `both` or `unknown`; any other text is kept."""
    text = cell_text(cell)
    label = plain(text)
    code = cell_text(float(label.replace(",", ""))) if _NUMBER.fullmatch(label) else label
    return _SEXES.get(code, text.strip())


def basis(text: str) -> str:
    if (name := normalise(text)) not in ("occurrence", "registration"):
        raise ValueError("is neither occurrence nor registration")
    return name


def area(cell: Cell) -> str:
    """The area code; text that names no area is kept. A township needs no county if it is unique."""
    text = plain(cell)
    if _NUMBER.fullmatch(text):
        text = re.sub(r",|\.0*$", "", text)
    if code := find_area(text):
        return code
    townships = townships_named(text)
    if len(townships) > 1:
        fitting = " and ".join(AREAS[code].name for code in townships)
        raise ValueError(f"fits several counties: {fitting}; write the county's name before it")
    return townships[0] if townships else cell_text(cell).strip()
