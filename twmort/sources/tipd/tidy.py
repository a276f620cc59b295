"""TIPD's counts as a plain table, which needs no mapping."""

from functools import partial

import polars as pl

from twmort.datasets.tipd import COUNTS, SOURCE, TIPD
from twmort.errors import ReadError
from twmort.reference.groups import GROUP_PATTERN
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, Turn
from twmort.sources.records import find_header, parse, parse_counts, read_records

COLUMNS = (*TIPD.keys, *COUNTS)
(_TELLTALES,) = TIPD.telltales
_SEXES = ("male", "female", "unknown")


def _read(sheet: Sheet) -> list[Extract]:
    records = read_records(sheet, find_header(sheet, _TELLTALES) or (0, []), COLUMNS)
    age = partial(values.whole_or_blank, values.OLDEST)
    group, sex = pl.col("population_group"), pl.col("sex")
    rows = records.select(
        "line",
        *(parse(records, name, values.day, pl.Date) for name in TIPD.scope),
        parse(records, "population_group", normalise, pl.String),
        parse(records, "sex", values.sex, pl.String),
        *(parse(records, name, age, pl.Int16) for name in ("age", "age_width")),
        *(parse_counts(records, name) for name in COUNTS),
        source=pl.lit(SOURCE),
    ).with_columns(
        unknown_code=pl.when(~group.str.contains(GROUP_PATTERN))
        .then(pl.format("population_group '{}'", group))
        .when(~sex.is_in(_SEXES))
        .then(pl.format("sex '{}'", sex))
    )
    width = pl.col("age_width")
    for line in rows.filter((width == 0) | (pl.col("age").is_null() & width.is_not_null()))["line"]:
        raise ReadError("age_width must be at least 1, or blank for an open or unknown age", line)
    return [Extract(TIPD, rows)]


LAYOUTS = [
    Layout(
        "tipd_tidy",
        lambda sheet: find_header(sheet, _TELLTALES) is not None,
        _read,
        turn=Turn.BEFORE_MAPPINGS,
    )
]
