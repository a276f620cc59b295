"""TIPD's counts as a plain table, which needs no mapping."""

from functools import partial

import polars as pl

from twmort.datasets import TIPD
from twmort.errors import ReadError
from twmort.reference.groups import GROUP_PATTERN
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import find_header, parse, parse_counts, read_records

# Every layout is the one source, so that any of them replaces a period delivered in another.
SOURCE = "tipd"
COUNTS = ("population", "leavers")
COLUMNS = (*TIPD.keys, *COUNTS)
_TELLTALES = ("population_group", "leavers")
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


def refuse_unprintable(rows: pl.DataFrame) -> None:
    """Raise for rows that would look sound once merged into the tidy layout."""
    faults = {
        "{unknown_code} is not a known code": pl.col("unknown_code").is_not_null(),
        "a count is blank or marked as missing": pl.any_horizontal(pl.col(COUNTS).is_null()),
        "a count is negative": pl.any_horizontal(pl.col(COUNTS) < 0),
        "there are more leavers than people": pl.col("leavers") > pl.col("population"),
        "the row has the same key as an earlier one": repeats(),
    }
    for reason, broken in faults.items():
        for row in rows.filter(broken).head(1).iter_rows(named=True):
            raise ReadError(reason.format(**row), row["line"], row["sheet"])


def repeats(*within: str) -> pl.Expr:
    """Whether a sheet has given the row's key before. A workbook's sheets add up."""
    return ~pl.struct(*within, "sheet", "part", "unknown_code", *TIPD.keys).is_first_distinct()


def tidy_rows(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.group_by(TIPD.keys).agg(pl.col(COUNTS).sum()).sort(TIPD.keys, nulls_last=True)


LAYOUTS = [Layout("tipd_tidy", lambda sheet: find_header(sheet, _TELLTALES) is not None, _read)]
