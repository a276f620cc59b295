"""The register's villages by sex and single age, summed into townships."""

import re

import numpy as np
import polars as pl

from twmort.datasets.counts import POPULATION
from twmort.errors import ReadError
from twmort.reference.ages import find_age_group
from twmort.reference.areas import find_area
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import (
    TOTAL_ROW,
    find_header,
    named_period,
    parse,
    parse_counts,
    read_records,
)
from twmort.sources.totals import Total

_SOURCE = "moi_villages"
_PERIOD, _TOWNSHIP, _VILLAGE, _TOTAL = "統計年月", "區域別", "村里", "人口數"
_CODE = "區域別代碼"
_ALIASES = {
    "statistic_yyymm": _PERIOD,
    "district_code": _CODE,
    "site_id": _TOWNSHIP,
    "village": _VILLAGE,
    "村里名稱": _VILLAGE,
    "people_total": _TOTAL,
    **{
        f"people_age_{key}_{letter}": f"{age}-{sex}"
        for key, age in [*((f"{n:03}", f"{n}歲") for n in range(100)), ("100up", "100歲以上")]
        for letter, sex in (("m", "男"), ("f", "女"))
    },
}
_COUNT_COLUMN = re.compile(r"(.+歲(?:以上)?)[-_]?([男女])")


def _header(sheet: Sheet) -> tuple[int, list[str]] | None:
    if not sheet.find(_TOWNSHIP, "site_id", "siteid"):
        return None
    return find_header(sheet, (_TOWNSHIP, "0歲-男"), _ALIASES)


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


def _records(sheet: Sheet, header: tuple[int, list[str]], counts: list[str]) -> pl.DataFrame:
    records = read_records(sheet, header, (_TOWNSHIP, _VILLAGE, *counts), (_PERIOD, _CODE))
    if _PERIOD in records.columns:
        return records
    year, month = named_period(sheet, header, _PERIOD)
    if month is None:
        raise ReadError(
            f"the header has no column {_PERIOD}, and the name gives no month", header[0] + 1
        )
    return records.with_columns(pl.lit(f"{year}-{month}").alias(_PERIOD))


def _counts(records: pl.DataFrame, names: list[str]) -> np.ndarray:
    plain = pl.concat([records[name] for name in names]).cast(pl.Int64, strict=False)
    if plain.has_nulls():
        return np.column_stack([parse_counts(records, name).to_numpy() for name in names])
    return plain.to_numpy().astype(float).reshape(len(names), -1).T


def _read(sheet: Sheet) -> list[Extract]:
    header = _header(sheet) or (0, [])
    found = count_columns(header[1]).items()
    columns = dict(sorted(found, key=lambda pair: (pair[1][1], pair[1][0] != "male")))
    records = _records(sheet, header, [_TOTAL, *columns])
    _refuse_total_rows(records)
    counts = _counts(records, [_TOTAL, *columns])
    _refuse_hidden_faults(records, counts, [_TOTAL, *columns])

    villages = pl.DataFrame(
        {
            "line": records["line"],
            "year": parse(records, _PERIOD, lambda text: values.year_month(text)[0], pl.Int16),
            "month": parse(records, _PERIOD, lambda text: values.year_month(text)[1], pl.Int8),
            "area_code": _areas(records),
        }
    )
    sums = zip(villages.iter_rows(), counts[:, 0], counts[:, 1:].sum(axis=1), strict=True)
    totals = [Total(line, year, area, "the ages", a, b) for (line, year, _, area), a, b in sums]

    townships = (
        villages.with_row_index()
        .group_by("year", "month", "area_code", maintain_order=True)
        .agg(pl.col("line").first(), "index")
    )
    population = np.concatenate(
        [counts[rows, 1:].sum(axis=0) for rows in townships["index"].to_list()]
    )
    cells = pl.DataFrame(
        list(columns.values()), ["sex", "age", "age_width"], orient="row", infer_schema_length=None
    )
    rows = townships.drop("index").join(cells, how="cross", maintain_order="left_right")
    return [
        Extract(
            POPULATION, rows.with_columns(population=population, source=pl.lit(_SOURCE)), totals
        )
    ]


def _refuse_total_rows(records: pl.DataFrame) -> None:
    """A township's total would pass for one more of its villages."""
    for line, township, village in records.select("line", _TOWNSHIP, _VILLAGE).iter_rows():
        name, place = normalise(village), normalise(township)
        if (
            name in ("計", place)
            or name.endswith(("總計", "合計", "小計"))
            or values.is_total(name)
        ):
            raise ReadError(TOTAL_ROW, line)
        if values.is_total(place):
            raise ReadError(TOTAL_ROW, line)
        if not name:
            raise ReadError(f"{_VILLAGE} is blank; if this is a total row, remove it", line)


def _refuse_hidden_faults(records: pl.DataFrame, counts: np.ndarray, names: list[str]) -> None:
    """Faults that the suites could not see once villages are summed."""
    for row, column in np.argwhere(~(counts >= 0))[:1].tolist():
        text = records[names[column]][row]
        raise ReadError(f"{names[column]} {text!r} is negative or missing", records["line"][row])
    key = [name for name in (_PERIOD, _CODE, _TOWNSHIP, _VILLAGE) if name in records.columns]
    repeated = records.filter(~pl.struct(key).is_first_distinct())
    for line, township, village in repeated.select("line", _TOWNSHIP, _VILLAGE).iter_rows():
        raise ReadError(f"{township}{village} is listed twice; remove the repeated line", line)


LAYOUTS = [Layout(_SOURCE, lambda sheet: _header(sheet) is not None, _read)]
