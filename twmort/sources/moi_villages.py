"""The register's villages by sex and single age, summed into townships."""

import re

import numpy as np
import polars as pl

from twmort.errors import ReadError
from twmort.reference.ages import find_age_group
from twmort.reference.areas import find_area
from twmort.sources import values
from twmort.sources.datasets import POPULATION
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import find_header, parse, parse_counts, read_records
from twmort.sources.sheets import Sheet
from twmort.sources.totals import Total

_SOURCE = "moi_villages"
_PERIOD, _TOWNSHIP, _VILLAGE, _TOTAL = "統計年月", "區域別", "村里", "人口數"
_CODE = "區域別代碼"
_ALIASES = {"districtcode": _CODE, "村里名稱": _VILLAGE}
_COUNT_COLUMN = re.compile(r"(.+歲(?:以上)?)-([男女])")


def _header(sheet: Sheet) -> tuple[int, list[str]] | None:
    return find_header(sheet, (_TOWNSHIP, "0歲-男"), _ALIASES)


def _township(code: str) -> str | None:
    """A village's code is its township's and three digits more. Excel drops a leading zero."""
    digits = code.strip().removesuffix(".0")
    township = digits[:-3] if len(digits) > 8 else digits
    return find_area(township) if re.fullmatch("[0-9]{7,8}", township) else None


def _areas(records: pl.DataFrame) -> pl.Series:
    """By code where it is one of today's, since names lose their rare characters; else by name."""
    named = parse(records, _TOWNSHIP, values.area, pl.String)
    if _CODE not in records.columns:
        return named
    return parse(records, _CODE, _township, pl.String).fill_null(named)


def _read(sheet: Sheet) -> list[Extract]:
    header = _header(sheet) or (0, [])
    columns = {
        name: (values.sex(match[2]), *group)
        for name in header[1]
        if (match := _COUNT_COLUMN.fullmatch(name)) and (group := find_age_group(match[1]))
    }
    required = (_PERIOD, _TOWNSHIP, _VILLAGE, _TOTAL, *columns)
    records = read_records(sheet, header, required, (_CODE,))
    counts = np.column_stack(
        [parse_counts(records, name).to_numpy() for name in (_TOTAL, *columns)]
    )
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
