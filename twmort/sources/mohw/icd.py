"""The health ministry's national deaths by detailed ICD code, with a column for each age group."""

import re

import polars as pl

from twmort.errors import ReadError
from twmort.reference.ages import find_age_group, is_unknown_age
from twmort.reference.areas import NATION
from twmort.sources import values
from twmort.sources.columns import found, refuse
from twmort.sources.formats.sheets import Sheet
from twmort.sources.icd.counting import CELL, Grid, extracts
from twmort.sources.icd.stated import (
    ICD_NAMES,
    compared,
    refuse_faulty_counts,
    set_aside_subtotals,
    set_aside_totals,
)
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import Header, find_header, parse, read_records

SOURCE = "mohw_icd"
_TOTAL = "sum_age_groups"
_AGES = dict.fromkeys(("age", "age_width", "days", "days_width"), pl.Int16)


def _header(sheet: Sheet) -> Header | None:
    headers = (find_header(sheet, ("icd", name), ICD_NAMES) for name in (_TOTAL, "age_1_4years"))
    return next(filter(None, headers), None)


def _ages(name: str, line: int) -> tuple[int | None, ...]:
    """Of `age_0_6days`, `age_5_9years` or `age_100+years`."""
    # R's readers put a point or an underscore in place of the plus.
    label = re.sub(r"^age_?([0-9]+)[._]years$", r"\1+", name)
    label = re.sub("^age_?", "", label).replace("_", "-")
    if is_unknown_age(label):
        return None, None, None, None
    if group := find_age_group(re.sub("(day|year)s?$", "", label)):
        return (0, 1, *group) if "day" in label else (*group, None, None)
    raise ReadError(f"column {name} is not an age group such as age_5_9years", line)


def _read(sheet: Sheet) -> list[Extract]:
    header = found(_header(sheet))
    names = [name for name in header[1] if name.startswith("age")]
    if not names:
        raise ReadError("the header has no column for an age group", header[0] + 1)
    ages = [(name, *_ages(name, header[0] + 1)) for name in names]
    records = read_records(sheet, header, ("year", "sex", "icd", _TOTAL, *names))
    records = records.with_columns(
        parse(records, "year", values.year, pl.Int16),
        parse(records, "sex", values.sex, pl.String),
        *(
            parse(records, c, lambda text: values.number(text, 0), pl.Float64)
            for c in (_TOTAL, *names)
        ),
        area_code=pl.lit(NATION),
        source=pl.lit(SOURCE),
        basis=pl.lit("occurrence"),
        part=0,
    ).with_columns(deaths=_TOTAL, summed=pl.sum_horizontal(names))
    refuse(records, pl.col(_TOTAL).is_null(), f"{_TOTAL} is blank, so the row cannot be checked")
    # A blank cell is no deaths only where the row's total says so.
    adds_up = pl.col("summed") == pl.col(_TOTAL)
    rows = (
        records.with_columns(pl.col(names).fill_null(pl.when(adds_up).then(0.0)))
        .drop("deaths")
        .unpivot(names, index=["line", "icd", *CELL[:-2]], value_name="deaths")
        .join(
            pl.DataFrame(ages, {"variable": pl.String} | _AGES, orient="row"),
            "variable",
            maintain_order="left",
        )
        .sort("line", "age", "days")
    )
    refuse_faulty_counts(rows)
    rows, totals = set_aside_totals(rows)
    rows, subtotals = set_aside_subtotals(rows)
    grid = Grid(
        rows.unique(CELL, keep="first", maintain_order=True),
        set(rows["days"].drop_nulls().unique()),
    )
    # One row of each line stays, as even a code without deaths says what the table covers.
    is_kept = (pl.col("deaths") > 0) | pl.col("line").is_first_distinct()
    totals = compared(records, "the ages") + totals + subtotals
    return extracts(rows.filter(is_kept), grid, totals, [])


LAYOUTS = [Layout(SOURCE, lambda sheet: _header(sheet) is not None, _read)]
