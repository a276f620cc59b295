"""The register's townships or villages by sex and five-year age (五歲年齡組性別人口統計)."""

import re

import numpy as np
import polars as pl

from twmort.errors import ReadError
from twmort.methods.arrays import Floats
from twmort.reference.areas import AREAS, TOWNSHIPS, find_area, townships_named
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import Header, find_header, parse, read_records
from twmort.sources.totals import Total, worst_total
from twmort.sources.townships import (
    counts_of,
    is_of_everyone,
    refuse_repeats,
    refuse_total_rows,
    summed,
    with_period,
)

_PERIOD = "INFO_TIME"
_PLACES = {
    "COUNTY": "縣市名稱",
    "TOWN_ID": "鄉鎮市區代碼",
    "TOWN": "鄉鎮市區名稱",
    "V_ID": "村里代碼",
    "VILLAGE": "村里名稱",
}
# Each group's lower bound and width, by the starts of its columns' English and Chinese names.
_GROUPS: dict[tuple[str, str], tuple[int, int | None]] = {
    **{(f"A{age}A{age + 4}", f"{age}-{age + 4}歲"): (age, 5) for age in range(0, 100, 5)},
    ("A100UP_5", "100歲以上"): (100, None),
}
_ENDS = {"_CNT": "人口數", "_M_CNT": "男性人口數", "_F_CNT": "女性人口數"}
_CELLS = {
    start + end: (sex, *group)
    for (start, _), group in _GROUPS.items()
    for sex, end in (("male", "_M_CNT"), ("female", "_F_CNT"))
}
# Each column that states a total, with what it is a total of, in words and in columns.
_TOTALS = {
    **{
        f"{start}_CNT": (f"the sexes at age {age}", [f"{start}_M_CNT", f"{start}_F_CNT"])
        for (start, _), (age, _) in _GROUPS.items()
    },
    "P_CNT": ("the ages", list(_CELLS)),
    "M_CNT": ("the men's ages", list(_CELLS)[::2]),
    "F_CNT": ("the women's ages", list(_CELLS)[1::2]),
}
_CHINESE = {
    **_PLACES,
    _PERIOD: "資料時間",
    **{a + b: c + d for a, c in _GROUPS for b, d in _ENDS.items()},
    **dict(zip(("P_CNT", "M_CNT", "F_CNT"), _ENDS.values(), strict=True)),
}
_ALIASES = {
    **{alias: name for name, chinese in _CHINESE.items() for alias in (name.lower(), chinese)},
    # The service's older spelling.
    **{f"a100up_{sex}_5_cnt": f"A100UP_5_{sex.upper()}_CNT" for sex in "mf"},
}
_STATISTICAL_AREAS = (
    "codebase",
    "code1",
    "code2",
    "最小統計區代碼",
    "一級發布區代碼",
    "二級發布區代碼",
)


def _header(sheet: Sheet) -> Header | None:
    """Only the table by five-year age has the group 5-9, or 10-14."""
    if not any(text.endswith(("cnt", "性人口數")) for _, texts in sheet.words for text in texts):
        return None
    headers = (find_header(sheet, (name,), _ALIASES) for name in ("A5A9_M_CNT", "A10A14_F_CNT"))
    header = next(filter(None, headers), None)
    if header is None or {"TOWN_ID", "TOWN"}.isdisjoint(header[1]):
        return None
    return header if is_of_everyone(sheet, header) and not sheet.find(*_STATISTICAL_AREAS) else None


def _year_month(text: str) -> tuple[int, int]:
    match = re.fullmatch("([0-9]+)y([0-9]+)m", normalise(text))
    try:
        return (values.year(match[1]), values.month(match[2])) if match else values.year_month(text)
    except ValueError:
        raise ValueError("is not a year and month, such as 113Y12M") from None


def _township(code: str, county: str, name: str, line: int) -> str:
    """Codes changed when counties became cities, and names lose rare characters. Either will do."""
    coded = values.area(code) if values.is_number(code) else None
    alone = [] if county else townships_named(name)
    named = alone[0] if len(alone) == 1 else find_area(county + name) or find_area(name)
    known = {each for each in TOWNSHIPS if each in (coded, named)}
    if len(known) > 1:
        raise ReadError(f"TOWN_ID {code!r} is not the code of {county + name!r}", line)
    if known:
        return known.pop()
    if coded in AREAS or named in AREAS:
        raise ReadError("this row is for a county or the nation; remove it", line)
    return county + name or code


def _townships(records: pl.DataFrame) -> pl.Series:
    key = ["TOWN_ID", "COUNTY", "TOWN"]
    firsts = records.unique(key, keep="first", maintain_order=True).select(*key, "line")
    found = {row[:-1]: _township(*row) for row in firsts.iter_rows()}
    return pl.Series([found[row] for row in records.select(key).iter_rows()])


def _named_places(records: pl.DataFrame, smallest: str, code: str) -> pl.DataFrame:
    """Each row with a name, or else its code for one. Land in no village has no name or counts."""
    records = records.with_columns(
        parse(records, name, normalise, pl.String) if name in records else pl.lit("").alias(name)
        for name in _PLACES
    )
    nameless = pl.col(smallest) == ""
    if smallest == "VILLAGE":
        is_empty = pl.all_horizontal(pl.col(*_CELLS).str.strip_chars().is_in(["", "0"]))
        records = records.filter(~(nameless & is_empty))
    return records.with_columns(
        place=pl.when(nameless).then(code).otherwise(smallest),
    )


def _totals(records: pl.DataFrame, places: pl.DataFrame, counts: Floats) -> list[Total]:
    """Of each row's totals, the one that is furthest from its sum."""
    given = [name for name in _TOTALS if name in records]
    if not given:
        return []
    words = [_TOTALS[name][0] for name in given]
    belongs = np.array([[cell in _TOTALS[name][1] for name in given] for cell in _CELLS])
    rows = zip(places.iter_rows(), counts_of(records, given), counts @ belongs, strict=True)
    return [
        worst_total(line, year, area, words, stated, sums[None])
        for (line, year, _, area), stated, sums in rows
    ]


def _read(sheet: Sheet) -> list[Extract]:
    header = _header(sheet) or (0, [])
    by_village = not {"V_ID", "VILLAGE"}.isdisjoint(header[1])
    larger, smallest, code = (
        ("TOWN", "VILLAGE", "V_ID") if by_village else ("COUNTY", "TOWN", "TOWN_ID")
    )
    records = read_records(sheet, header, _CELLS, (*_PLACES, _PERIOD, *_TOTALS))
    records = _named_places(records, smallest, code)
    if records.is_empty():
        raise ReadError("no village has a name or residents", header[0] + 1)
    named = records.with_columns(pl.col("place").alias(smallest))
    refuse_total_rows(named, larger, smallest)
    records = with_period(sheet, header, records, _PERIOD, _year_month)
    counts = counts_of(records, list(_CELLS))
    refuse_repeats(records, (larger, "place"), ("COUNTY", "TOWN_ID", "V_ID"))

    places = records.select("line", "year", "month", area_code=_townships(records))
    source = "segis_villages" if by_village else "segis_townships"
    return [summed(places, counts, list(_CELLS.values()), source, _totals(records, places, counts))]


LAYOUTS = [Layout("segis_population", lambda sheet: _header(sheet) is not None, _read)]
