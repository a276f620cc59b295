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
from twmort.sources.datasets import TYPES, Dataset
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import find_header, parse, parse_counts, read_records
from twmort.sources.sheets import Sheet
from twmort.sources.totals import Total

SOURCE = "tidy"

# The first whose columns are all in the header, beside year and area_code, is the dataset.
_TELLTALES: list[tuple[Dataset, tuple[str, ...]]] = [
    (datasets.DEATHS_BY_CAUSE, ("cause", "deaths")),
    (datasets.MONTHLY_EVENTS, ("month", "deaths")),
    (datasets.MONTHLY_EVENTS, ("month", "births")),
    (datasets.OLDER_POPULATION, ("population_65_plus",)),
    (datasets.DEATHS, ("deaths",)),
    (datasets.BIRTHS, ("births",)),
    (datasets.POPULATION, ("population",)),
]


def _years_of_age(text: str) -> int | None:
    blank = normalise(text) in ("", "na", "unknown", "不詳")
    return None if blank else values.whole_number(text, 130)


def _basis(default: str, text: str) -> str:
    basis = normalise(text) or default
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
    "age": _years_of_age,
    "age_width": _years_of_age,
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
    measures = {name for other, _ in _TELLTALES for name in (*other.keys, *other.values)}
    if foreign := sorted(measures.intersection(header[1]) - set(dataset.columns)):
        layout = ",".join(dataset.keys + dataset.values)
        raise ReadError(
            f"column {foreign[0]} does not belong in the layout {layout}", header[0] + 1
        )

    optional = ["source", *(["basis"] if dataset.basis else [])]
    parsers: dict[str, Callable[[str], Any]] = {
        **_PARSERS,
        "basis": partial(_basis, dataset.basis or ""),
    }
    if dataset is datasets.POPULATION:
        optional.append("month")
        parsers["month"] = lambda text: values.month(text.strip() or "12")
    records = read_records(
        sheet, header, [c for c in dataset.columns if c not in optional], optional
    )
    records = records.with_columns(
        pl.lit("").alias(c) for c in optional if c not in records.columns
    )
    rows = records.select(
        "line",
        *(parse(records, c, parsers[c], TYPES[c]) for c in records.columns if c in parsers),
        *(parse_counts(records, c) for c in dataset.values),
        part=parse(records, "area_code", merged_part, pl.Int32),
    )
    totals: list[Total] = []
    if dataset is datasets.DEATHS_BY_CAUSE:
        is_full = (pl.col("cause") == OTHER).any().over("source", "year")
        rows = rows.with_columns(listing=pl.when(is_full).then(pl.lit("")).otherwise("cause"))
    if "age" in dataset.keys:
        for line in rows.filter(pl.col("age").is_null(), pl.col("age_width").is_not_null())["line"]:
            raise ReadError(
                "age is blank but age_width is not; for an unknown age leave both blank", line
            )
        rows, totals = _set_aside_both_sexes(dataset, rows)
    if dataset is not datasets.DEATHS:
        return [Extract(dataset, rows, totals)]
    # The health ministry's all-cause count belongs with its causes, not with the register's deaths.
    from_mohw = pl.col("source") == f"{SOURCE}:mohw"
    all_causes = rows.filter(from_mohw).with_columns(cause=pl.lit(ALL), listing=pl.lit(ALL))
    return [
        Extract(dataset, rows.filter(~from_mohw), totals),
        Extract(datasets.DEATHS_BY_CAUSE, all_causes),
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
