"""The register's villages by sex and single age, summed into townships."""

import re

import polars as pl

from twmort.reference.ages import find_age_group
from twmort.reference.areas import find_area
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import find_header, parse, read_records
from twmort.sources.totals import Total
from twmort.sources.townships import (
    counts_of,
    is_of_everyone,
    refuse_repeats,
    refuse_total_rows,
    summed,
    with_period,
)

_SOURCE = "moi_villages"
_PERIOD, _TOWNSHIP, _VILLAGE, _TOTAL = "統計年月", "區域別", "村里", "人口數"
_CODE, _HOUSEHOLDS = "區域別代碼", "戶數"
_ALIASES = {
    "statistic_yyymm": _PERIOD,
    "district_code": _CODE,
    "site_id": _TOWNSHIP,
    "village": _VILLAGE,
    "村里名稱": _VILLAGE,
    "household_no": _HOUSEHOLDS,
    "people_total": _TOTAL,
    **{
        f"people_age_{key}_{letter}": f"{age}-{sex}"
        for key, age in [*((f"{n:03}", f"{n}歲") for n in range(100)), ("100up", "100歲以上")]
        for letter, sex in (("m", "男"), ("f", "女"))
    },
}
_COUNT_COLUMN = re.compile(r"(.+歲(?:以上)?)[-_]?([男女])")


def _header(sheet: Sheet) -> tuple[int, list[str]] | None:
    """Deaths and other counts come in the same columns of ages, but without these."""
    if not sheet.find(_TOWNSHIP, "site_id", "siteid"):
        return None
    header = find_header(sheet, (_TOWNSHIP, "0歲-男"), _ALIASES)
    if header is None or _VILLAGE not in header[1] or {_TOTAL, _HOUSEHOLDS}.isdisjoint(header[1]):
        return None
    return header if is_of_everyone(sheet, header) else None


def near_header(sheet: Sheet) -> int | None:
    """The line of a header that is this layout's, though it may lack a column."""
    header = find_header(sheet, (_VILLAGE, _TOTAL, "1歲-女"), _ALIASES)
    return header[0] + 1 if header and is_of_everyone(sheet, header) else None


def count_columns(names: list[str]) -> dict[str, tuple[str, int, int | None]]:
    """The sex, age and width of each column such as `0歲-男`."""
    return {
        name: (values.sex(match[2]), *group)
        for name in names
        if (match := _COUNT_COLUMN.fullmatch(name)) and (group := find_age_group(match[1]))
    }


def _township(code: str) -> str | None:
    """A village's code is its township's and three digits more. Excel drops a leading zero."""
    digits = normalise(code).removesuffix(".0").replace(",", "")
    township = digits[:-3] if len(digits) > 8 else digits
    return find_area(township) if re.fullmatch("[0-9]{7,8}", township) else None


def _areas(records: pl.DataFrame) -> pl.Series:
    """By code where it is one of today's, since names lose their rare characters; else by name."""
    if _CODE not in records.columns:
        return parse(records, _TOWNSHIP, values.area, pl.String)
    coded = parse(records, _CODE, _township, pl.String)
    uncoded = records.with_columns(pl.when(coded.is_null()).then(_TOWNSHIP).otherwise(pl.lit("")))
    return coded.fill_null(parse(uncoded, _TOWNSHIP, values.area, pl.String))


def _read(sheet: Sheet) -> list[Extract]:
    header = _header(sheet) or (0, [])
    found = count_columns(header[1]).items()
    columns = dict(sorted(found, key=lambda pair: (pair[1][1], pair[1][0] != "male")))
    records = read_records(sheet, header, (_TOWNSHIP, _VILLAGE, _TOTAL, *columns), (_PERIOD, _CODE))
    records = with_period(sheet, header, records, _PERIOD, values.year_month)
    refuse_total_rows(records, _TOWNSHIP, _VILLAGE)
    counts = counts_of(records, [_TOTAL, *columns])
    refuse_repeats(records, (_TOWNSHIP, _VILLAGE), (_CODE,))

    villages = records.select("line", "year", "month", area_code=_areas(records))
    sums = zip(villages.iter_rows(), counts[:, 0], counts[:, 1:].sum(axis=1), strict=True)
    totals = [Total(line, year, area, "the ages", a, b) for (line, year, _, area), a, b in sums]
    return [summed(villages, counts[:, 1:], list(columns.values()), _SOURCE, totals)]


LAYOUTS = [Layout(_SOURCE, lambda sheet: _header(sheet) is not None, _read)]
