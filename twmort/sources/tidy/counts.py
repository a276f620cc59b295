"""Any dataset as a plain table. The header tells them apart."""

from collections.abc import Callable
from functools import partial
from typing import Any

import polars as pl

from twmort import datasets
from twmort.datasets.dataset import TYPES, Dataset
from twmort.errors import ReadError
from twmort.reference.areas import merged_part
from twmort.reference.causes import ALL, OTHER, find_cause
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import (
    Header,
    find_header,
    parse,
    parse_counts,
    read_records,
)
from twmort.sources.totals import Total

SOURCE = "tidy"
# The code book's words for the columns, and their like for those that it lacks.
CHINESE_NAMES = {
    alias: name
    for name, aliases in {
        "year": "年度別 年度 年份 年",
        "month": "月份 月",
        "area_code": "鄉鎮市區代碼 區域代碼 縣市代碼",
        "sex": "性別",
        "age": "年齡 年齡組",
        "age_width": "年齡組距 組距",
        "cause": "死亡原因 死因",
        "deaths": "死亡數 死亡人數",
        "births": "出生數",
        "population": "人口數",
    }.items()
    for alias in aliases.split()
}

# The first whose columns are all in the header, beside year and area_code, is the dataset.
_TELLTALES: list[tuple[Dataset, tuple[str, ...]]] = [
    (datasets.OFFICIAL_FIGURES, ("measure", "value")),
    (datasets.COVARIATES, ("covariate", "share")),
    (datasets.INFANT_DEATHS, ("age_days",)),
    (datasets.CENSUS_POPULATION, ("census_population",)),
    (datasets.DEATHS_BY_CAUSE, ("cause", "deaths")),
    (datasets.MONTHLY_EVENTS, ("month", "deaths")),
    (datasets.MONTHLY_EVENTS, ("month", "births")),
    (datasets.OLDER_POPULATION, ("population_65_plus",)),
    (datasets.DEATHS, ("deaths",)),
    (datasets.BIRTHS, ("births",)),
    (datasets.POPULATION, ("population",)),
]


# Columns that a file may leave out or blank, and what they then stand for.
_DEFAULTS: dict[Dataset, dict[str, str]] = {
    datasets.POPULATION: {"month": "12"},
    datasets.OFFICIAL_FIGURES: {"age": "0", "cause": ALL, "method": "annual", "publisher": ""},
}
# A source that makes rows another dataset: MOHW's count belongs with its causes, not with the register's.
_BY_SOURCE = {
    datasets.DEATHS: ("mohw", datasets.DEATHS_BY_CAUSE),
    datasets.POPULATION: ("census", datasets.CENSUS_POPULATION),
}
_DAYS_IN_A_YEAR = 365


def _area(text: str) -> str:
    if values.is_total(text):
        raise ValueError("is not an area")
    return values.area(text)


def _cause(text: str) -> str:
    if values.is_total(text):
        raise ValueError("is not a cause")
    return find_cause(text) or text.strip()


def _basis(text: str) -> str:
    basis = normalise(text)
    if basis not in ("occurrence", "registration"):
        raise ValueError("is neither occurrence nor registration")
    return basis


def _source(text: str) -> str:
    return f"{SOURCE}:{normalise(text)}" if text.strip() else SOURCE


_PARSERS: dict[str, Callable[[str], Any]] = {
    "year": values.year,
    "month": values.month,
    "area_code": _area,
    "sex": values.sex,
    "age": partial(values.whole_or_blank, values.OLDEST),
    "age_width": partial(values.whole_or_blank, values.OLDEST),
    "age_days": partial(values.whole_or_blank, _DAYS_IN_A_YEAR - 1),
    "width_days": partial(values.whole_or_blank, _DAYS_IN_A_YEAR + 1),
    "basis": _basis,
    "measure": normalise,
    "covariate": normalise,
    "method": normalise,
    "publisher": str.strip,
    "cause": _cause,
    "source": _source,
}


def _identify(sheet: Sheet) -> tuple[Dataset, Header] | None:
    """Without `year`, or in Chinese, a header must have all its other columns to count."""
    usual = find_header(sheet, ("year", "area_code"))
    headers = [
        usual,
        find_header(sheet, ("area_code",)),
        find_header(sheet, ("area_code",), CHINESE_NAMES),
    ]
    found = [
        (dataset, header)
        for header in filter(None, headers)
        if (dataset := next((d for d, cs in _TELLTALES if set(cs) <= set(header[1])), None))
    ]
    whole = [
        (dataset, header)
        for dataset, header in found
        if {dataset.tidy_name(column) for column in (*dataset.keys, *dataset.values)}
        <= {*header[1], "year", "month", "age_width", *_DEFAULTS.get(dataset, ())}
    ]
    whole.sort(key=lambda pair: ("year" not in pair[1][1], -pair[1][0]))
    return next(iter(whole or [pair for pair in found if pair[1] is usual]), None)


def _read(sheet: Sheet) -> list[Extract]:
    dataset, header = _identify(sheet) or (datasets.DEATHS, (0, []))
    own = {dataset.tidy_name(column): column for column in dataset.columns}
    counted = {d.tidy_name(c) for d, _ in _TELLTALES if d.by_area for c in (*d.keys, *d.values)}
    if foreign := sorted(counted.intersection(header[1]) - set(own)):
        layout = ",".join(map(dataset.tidy_name, dataset.keys + dataset.values))
        raise ReadError(
            f"column {foreign[0]} does not belong in the layout {layout}", header[0] + 1
        )

    defaults = {
        "source": "",
        **_DEFAULTS.get(dataset, {}),
        **({"basis": dataset.basis} if dataset.basis else {}),
    }
    records = read_records(sheet, header, [name for name in own if name not in defaults], defaults)
    records = records.with_columns(
        (
            pl.col(name).str.replace(r"^\s*$", text)
            if name in records.columns
            else pl.lit(text).alias(name)
        )
        for name, text in defaults.items()
    )
    rows = records.select(
        "line",
        *(
            parse(records, c, _PARSERS[c], TYPES[own.get(c, c)])
            for c in records.columns
            if c in _PARSERS
        ),
        *(parse_counts(records, dataset.tidy_name(c)) for c in dataset.values),
        part=parse(records, "area_code", merged_part, pl.Int32),
    ).rename(own)
    if dataset is datasets.INFANT_DEATHS:
        ends_the_year = pl.col("age") + pl.col("age_width") >= _DAYS_IN_A_YEAR
        rows = rows.with_columns(age_width=pl.when(~ends_the_year).then("age_width"))
    totals: list[Total] = []
    if dataset is datasets.DEATHS_BY_CAUSE:
        is_full = (pl.col("cause") == OTHER).any().over("source", "year")
        rows = rows.with_columns(listing=pl.when(is_full).then(pl.lit("")).otherwise("cause"))
    if "age_width" in dataset.keys:
        for line in rows.filter(pl.col("age").is_null(), pl.col("age_width").is_not_null())["line"]:
            raise ReadError(
                "age is blank but age_width is not; for an unknown age leave both blank", line
            )
        rows, totals = _set_aside_both_sexes(dataset, rows)
    if dataset not in _BY_SOURCE:
        return [Extract(dataset, rows, totals)]
    label, other = _BY_SOURCE[dataset]
    belongs = pl.col("source") == f"{SOURCE}:{label}"
    moved = rows.filter(belongs).with_columns(cause=pl.lit(ALL), listing=pl.lit(ALL))
    parts = [(dataset, rows.filter(~belongs)), (other, moved)]
    first = 0 if parts[0][1].height else 1
    return [
        Extract(each, part, totals if i == first else []) for i, (each, part) in enumerate(parts)
    ]


def _set_aside_both_sexes(dataset: Dataset, rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Total]]:
    """Rows for both sexes beside rows by sex are totals to check, not counts to add."""
    both, (value,) = pl.col("sex") == "both", dataset.values
    by_sex = rows.filter(~both)
    if by_sex.height in (0, rows.height):
        return rows, []
    cell = ["source", "part", *(key for key in dataset.grain if key != "sex")]
    sums = by_sex.group_by(cell).agg(summed=pl.col(value).sum())
    stated = rows.filter(both).join(sums, cell, "left", nulls_equal=True, maintain_order="left")
    totals = stated.select(
        "line", "year", "area_code", pl.lit("the sexes"), value, pl.col("summed").fill_null(0)
    )
    return by_sex, [Total(*row) for row in totals.iter_rows()]


LAYOUTS = [Layout(SOURCE, lambda sheet: _identify(sheet) is not None, _read)]
