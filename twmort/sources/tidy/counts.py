"""Counts by area, and other figures by year and area, as plain tables. The header tells them apart."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import polars as pl

from twmort.datasets import DATASETS
from twmort.datasets.counts import DAYS_IN_A_YEAR
from twmort.datasets.dataset import Dataset
from twmort.errors import ReadError
from twmort.reference.areas import merged_part
from twmort.reference.cancer_sites import find_site
from twmort.reference.causes import ALL
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.columns import tidy_source
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, NotOurs, Turn
from twmort.sources.printed_figures import age_group_label
from twmort.sources.records import (
    Header,
    find_header,
    parse,
    parse_counts,
    read_records,
)
from twmort.sources.tidy import SOURCE, declared
from twmort.sources.totals import Total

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

_DATASETS = [dataset for dataset in DATASETS.values() if dataset.tidy_reader == "counts"]
_HEADINGS = Counter(d.tidy_name(column) for d in _DATASETS for column in d.columns)
# The first whose columns are all in the header, beside year and area_code, is the dataset. So those
# with a column that no other has go first, and then those that ask for more columns.
_TELLTALES = sorted(
    ((dataset, set(names)) for dataset in _DATASETS for names in dataset.telltales),
    key=lambda pair: (min(_HEADINGS[name] for name in pair[1]) > 1, pair[0].by_area, -len(pair[1])),
)
_ALIASES = {alias: name for each in _DATASETS for alias, name in declared(each).aliases.items()}


def _area(text: str) -> str:
    if values.is_total(text):
        raise ValueError("is not an area")
    return values.area(text)


def _cause(dataset: Dataset, text: str) -> str:
    if values.is_total(text):
        raise ValueError("is not a cause")
    return dataset.causes.find(text) or text.strip()


PARSERS: dict[str, Callable[[str], Any]] = {
    "year": values.year,
    "month": values.month,
    "area_code": _area,
    "sex": values.sex,
    "age": partial(values.whole_or_blank, values.OLDEST),
    "age_width": partial(values.whole_or_blank, values.OLDEST),
    "age_days": partial(values.whole_or_blank, DAYS_IN_A_YEAR - 1),
    "width_days": partial(values.whole_or_blank, DAYS_IN_A_YEAR + 1),
    "basis": values.basis,
    "measure": normalise,
    "covariate": normalise,
    "method": normalise,
    "publisher": str.strip,
    "age_group": lambda text: text.strip() and age_group_label(text),
    "site": lambda text: find_site(text) or text.strip(),
    "source": tidy_source,
}


def _identify(sheet: Sheet) -> tuple[Dataset, Header] | None:
    """Without `year`, or in Chinese, a header must have all its other columns to count."""
    usual = find_header(sheet, ("year", "area_code"), _ALIASES)
    headers = [
        usual,
        find_header(sheet, ("area_code",), _ALIASES),
        find_header(sheet, ("area_code",), CHINESE_NAMES | _ALIASES),
    ]
    found = [
        (dataset, header)
        for header in filter(None, headers)
        if (dataset := next((d for d, cs in _TELLTALES if cs <= set(header[1])), None))
    ]
    whole = [
        (dataset, header)
        for dataset, header in found
        if {dataset.tidy_name(column) for column in (*dataset.keys, *dataset.values)}
        <= {*header[1], "year", "month", "age_width", *declared(dataset).defaults}
    ]
    whole.sort(key=lambda pair: ("year" not in pair[1][1], -pair[1][0]))
    return next(iter(whole or [pair for pair in found if pair[1] is usual]), None)


def read(sheet: Sheet) -> list[Extract]:
    identified = _identify(sheet)
    if identified is None:
        raise ReadError("the header has births or deaths, but no column year or area_code", 1)
    dataset, header = identified
    tidy = declared(dataset)
    own = {dataset.tidy_name(column): column for column in dataset.columns}
    if "sex" in own and "age" in own and dataset.by_area and {"sex", "age"}.isdisjoint(header[1]):
        raise NotOurs(
            f"a table of {dataset.label.english.lower()} in totals", "it has no sex and no age"
        )
    counted = {d.tidy_name(c) for d in _DATASETS if d.by_area for c in (*d.keys, *d.values)}
    # Beside anything but deaths, a site is a place.
    counted -= set() if "deaths" in own and "cause" not in own else {"site"}
    if foreign := sorted(counted.intersection(header[1]) - set(own)):
        layout = ",".join(map(dataset.tidy_name, dataset.keys + dataset.values))
        raise ReadError(
            f"column {foreign[0]} does not belong in the layout {layout}", header[0] + 1
        )

    defaults = {
        "source": "",
        **{dataset.tidy_name(name): text or "" for name, text in tidy.defaults.items()},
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
    parsers = PARSERS | {dataset.tidy_name("cause"): partial(_cause, dataset)}
    rows = records.select(
        "line",
        *(
            parse(records, c, parsers[c], dataset.schema[own.get(c, c)])
            for c in records.columns
            if c in parsers
        ),
        *(parse_counts(records, dataset.tidy_name(c)) for c in dataset.values),
        part=parse(records, "area_code", merged_part, pl.Int32),
    ).rename(own)
    rows = tidy.finish(rows)
    totals: list[Total] = []
    if "age_width" in dataset.keys:
        for line in rows.filter(pl.col("age").is_null(), pl.col("age_width").is_not_null())["line"]:
            raise ReadError(
                "age is blank but age_width is not; for an unknown age leave both blank", line
            )
        if "sex" in dataset.keys:
            rows, totals = _set_aside_both_sexes(dataset, rows)
    if tidy.moves is None:
        return [Extract(dataset, rows, totals)]
    label, other = tidy.moves
    belongs = pl.col("source") == f"{SOURCE}:{label}"
    moved = rows.filter(belongs).with_columns(cause=pl.lit(ALL), listing=pl.lit(ALL))
    parts = [(dataset, rows.filter(~belongs)), (DATASETS[other], moved)]
    first = 0 if parts[0][1].height else 1
    return [
        Extract(each, part, totals if i == first else []) for i, (each, part) in enumerate(parts)
    ]


def _set_aside_both_sexes(dataset: Dataset, rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Total]]:
    """Rows for both sexes beside rows by sex are totals to check, not counts to add."""
    both = pl.col("sex") == "both"
    by_sex = rows.filter(~both)
    if by_sex.height in (0, rows.height):
        return rows, []
    cell = ["source", "part", *(key for key in dataset.grain if key != "sex")]
    totals = []
    for value in dataset.values:
        sums = by_sex.group_by(cell).agg(summed=pl.col(value).sum())
        stated = rows.filter(both).join(sums, cell, "left", nulls_equal=True, maintain_order="left")
        stated = stated.select(
            "line", "year", "area_code", pl.lit("the sexes"), value, pl.col("summed").fill_null(0)
        )
        totals += [Total(*row) for row in stated.iter_rows()]
    return by_sex, totals


LAYOUTS = [Layout(SOURCE, lambda sheet: _identify(sheet) is not None, read, turn=Turn.LAST)]
