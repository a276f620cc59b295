"""Any dataset that is not a count by area as a plain table, in the columns that `twmort read` prints."""

from functools import partial

import polars as pl

from twmort.datasets import DATASETS
from twmort.datasets.dataset import Dataset
from twmort.sources.columns import (
    Header,
    found,
    header_with,
    parsed,
    parsers_by_type,
    refuse,
    refuse_impossible_days,
    split_date,
)
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, Turn
from twmort.sources.records import read_records
from twmort.sources.tidy import SOURCE, counts, declared
from twmort.sources.weeks import weekly_extract

_DAY = ("year", "month", "day")


def _header(dataset: Dataset, sheet: Sheet) -> Header | None:
    tidy = declared(dataset)
    header = header_with(sheet, *dataset.telltales, aliases=tidy.aliases)
    return header if header and set(header[1]).isdisjoint(tidy.unless) else None


def _rows(dataset: Dataset, sheet: Sheet, header: Header) -> pl.DataFrame:
    """A day may be given as a date or as its parts, whichever the dataset's key has."""
    columns = [*dataset.keys, *dataset.values, *(["basis"] if dataset.basis else [])]
    in_parts = "date" in columns and "date" not in header[1] and "month" in header[1]
    as_date = set(_DAY) <= set(columns) and "date" in header[1]
    if in_parts:
        columns = [*_DAY, *(name for name in columns if name != "date")]
    elif as_date:
        columns = ["date", *(name for name in columns if name not in _DAY)]
    own = {dataset.tidy_name(name): name for name in (*columns, "source")}
    defaults = {"source": SOURCE, "basis": dataset.basis, **declared(dataset).defaults}
    required = [heading for heading, name in own.items() if name not in defaults]
    records = read_records(sheet, header, required, own).rename(own, strict=False)
    rows = parsed(records, **parsers_by_type(dataset.schema))
    rows = rows.with_columns(
        pl.lit(defaults[name]).cast(dataset.schema[name]).alias(name)
        for name in own.values()
        if name not in rows.columns
    )
    if in_parts:
        refuse(rows, pl.col("day").is_null(), "day is blank")
    if set(_DAY) <= set(rows.columns):
        refuse_impossible_days(rows)
    if in_parts:
        return rows.with_columns(date=pl.date(*_DAY))
    return split_date(rows) if as_date else rows


def _read(dataset: Dataset, sheet: Sheet) -> list[Extract]:
    header = found(_header(dataset, sheet))
    rows = declared(dataset).finish(_rows(dataset, sheet, header))
    extract = Extract(dataset, rows)
    if {"year", "week", "area_code", "sex", "age", "age_width"} == set(dataset.keys):
        all_ages = pl.col("age").eq_missing(0) & pl.col("age_width").is_null()
        extract = weekly_extract(dataset, rows, all_ages)
    # The layout for counts would have taken these, so they must not vanish here.
    others = set(header[1]) & {"births", "deaths"} - set(dataset.columns)
    return [extract, *(counts.read(sheet) if others else [])]


def _layout(dataset: Dataset) -> Layout:
    def recognises(sheet: Sheet) -> bool:
        return _header(dataset, sheet) is not None

    return Layout(SOURCE, recognises, partial(_read, dataset), turn=Turn.TIDY)


# A dataset that says which headers are not its own is a special case of another, and so goes first.
LAYOUTS = [
    _layout(dataset)
    for dataset in sorted(
        (each for each in DATASETS.values() if each.tidy_reader == "series"),
        key=lambda each: not declared(each).unless,
    )
]
