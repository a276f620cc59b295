"""Any dataset as a plain table. The header tells them apart."""

from collections.abc import Callable
from functools import partial
from typing import Any

import polars as pl

from twmort.errors import ReadError
from twmort.reference.areas import merged_part
from twmort.reference.causes import ALL, OTHER, find_cause
from twmort.reference.text import normalise
from twmort.sources import datasets, values
from twmort.sources.dataset import TYPES, Dataset
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import find_header, parse, parse_counts, read_records
from twmort.sources.sheets import Sheet
from twmort.sources.totals import Total

SOURCE = "tidy"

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


def _age(largest: int, text: str) -> int | None:
    blank = normalise(text) in ("", "na", "unknown", "不詳")
    return None if blank else values.whole_number(text, largest)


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
    "area_code": values.area,
    "sex": values.sex,
    "age": partial(_age, 130),
    "age_width": partial(_age, 130),
    "age_days": partial(_age, _DAYS_IN_A_YEAR - 1),
    "width_days": partial(_age, _DAYS_IN_A_YEAR + 1),
    "basis": _basis,
    "measure": normalise,
    "covariate": normalise,
    "method": normalise,
    "publisher": str.strip,
    "cause": lambda text: find_cause(text) or text.strip(),
    "source": _source,
}


def _identify(sheet: Sheet) -> tuple[Dataset, tuple[int, list[str]]] | None:
    header = find_header(sheet, ("year", "area_code"))
    if header is None:
        return None
    return next(((d, header) for d, columns in _TELLTALES if set(columns) <= set(header[1])), None)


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
