"""The economy's datasets as plain tables. Each is known by its column of values."""

from collections.abc import Callable
from functools import partial

import polars as pl

from twmort.datasets.dataset import Dataset
from twmort.datasets.economy import DATASETS, EARNINGS
from twmort.errors import ReadError
from twmort.reference.areas import NATION
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import find_header, parse, parse_counts, read_records

_ALIASES = {"cpi": "price_index"}
_AGES = ("age", "age_width")


def _headers(sheet: Sheet) -> dict[Dataset, tuple[int, list[str]]]:
    return {
        dataset: header
        for dataset in DATASETS
        for key in ("age", "year")
        if (header := find_header(sheet, (key, *dataset.values), _ALIASES))
    }


def _age(text: str) -> int | None:
    return None if values.number(text) is None else values.whole_number(text, 130)


def _only(parser: Callable[[str], str], allowed: str, text: str) -> str:
    if text.strip() and parser(text) != allowed:
        raise ValueError(f"is not {allowed}; these figures are for the nation and both sexes")
    return allowed


def _source(text: str) -> str:
    return f"tidy:{normalise(text)}" if text.strip() else "tidy"


def _read_dataset(sheet: Sheet, dataset: Dataset, header: tuple[int, list[str]]) -> Extract:
    by_age = "age" in dataset.keys and (dataset is not EARNINGS or bool({*_AGES} & {*header[1]}))
    required = ["year", *(_AGES if by_age else ()), *dataset.values]
    records = read_records(sheet, header, required, ("area_code", "sex", "source"))
    for name, parser, allowed in (("area_code", values.area, NATION), ("sex", values.sex, "both")):
        if name in records.columns:
            parse(records, name, partial(_only, parser, allowed), pl.String)
    records = records.with_columns(
        pl.lit("").alias(name) for name in (*_AGES, "source") if name not in records.columns
    )
    rows = records.select(
        "line",
        parse(records, "year", values.year, pl.Int16),
        *(parse(records, name, _age, pl.Int16) for name in _AGES),
        parse_counts(records, dataset.values[0]),
        parse(records, "source", _source, pl.String),
    ).with_columns(by_age=pl.col("age").is_not_null())
    faults = {
        "age is blank but age_width is not": ~pl.col("by_age") & pl.col("age_width").is_not_null(),
        "age is blank; only earnings have a row for all ages": ~pl.col("by_age")
        & (by_age and dataset is not EARNINGS),
        "age_width is 0; leave it blank for the open group": pl.col("age_width") == 0,
    }
    for reason, broken in faults.items():
        for line in rows.filter(broken)["line"]:
            raise ReadError(reason, line)
    return Extract(dataset, rows)


def _read(sheet: Sheet) -> list[Extract]:
    return [_read_dataset(sheet, dataset, header) for dataset, header in _headers(sheet).items()]


LAYOUTS = [Layout("tidy", lambda sheet: bool(_headers(sheet)), _read)]
