"""Yearly figures for the nation and both sexes. A table may hold several, each known by its value."""

from collections.abc import Callable
from functools import partial

import polars as pl

from twmort.datasets import DATASETS
from twmort.datasets.dataset import Dataset
from twmort.errors import ReadError
from twmort.reference.areas import NATION
from twmort.sources import values
from twmort.sources.columns import tidy_source
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, Turn
from twmort.sources.records import find_header, parse, parse_counts, read_records
from twmort.sources.tidy import SOURCE, declared

_DATASETS = [dataset for dataset in DATASETS.values() if dataset.tidy_reader == "national"]
# Those that may have a row without an age, for all ages.
_OF_ALL_AGES = [each.name for each in _DATASETS if "age" in declared(each).defaults]
_AGES = ("age", "age_width")


def _headers(sheet: Sheet) -> dict[Dataset, tuple[int, list[str]]]:
    return {
        dataset: header
        for dataset in _DATASETS
        for key in ("age", "year")
        if (header := find_header(sheet, (key, *dataset.values), declared(dataset).aliases))
    }


def _age(text: str) -> int | None:
    return None if values.number(text) is None else values.whole_number(text, 130)


def _only(parser: Callable[[str], str], allowed: str, text: str) -> str:
    if text.strip() and parser(text) != allowed:
        raise ValueError(f"is not {allowed}; these figures are for the nation and both sexes")
    return allowed


def _read_dataset(sheet: Sheet, dataset: Dataset, header: tuple[int, list[str]]) -> Extract:
    needs_age = "age" in dataset.keys and dataset.name not in _OF_ALL_AGES
    by_age = needs_age or ("age" in dataset.keys and bool({*_AGES} & {*header[1]}))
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
        *(parse_counts(records, value) for value in dataset.values),
        parse(records, "source", tidy_source, pl.String),
    )
    no_age = pl.col("age").is_null()
    faults = {
        "age is blank but age_width is not": no_age & pl.col("age_width").is_not_null(),
        f"age is blank; only {' and '.join(_OF_ALL_AGES)} have a row for all ages": no_age
        & needs_age,
        "age_width is 0; leave it blank for the open group": pl.col("age_width") == 0,
    }
    for reason, broken in faults.items():
        for line in rows.filter(broken)["line"]:
            raise ReadError(reason, line)
    return Extract(dataset, declared(dataset).finish(rows))


def _read(sheet: Sheet) -> list[Extract]:
    return [_read_dataset(sheet, dataset, header) for dataset, header in _headers(sheet).items()]


LAYOUTS = [Layout(SOURCE, lambda sheet: bool(_headers(sheet)), _read, turn=Turn.TIDY)]
