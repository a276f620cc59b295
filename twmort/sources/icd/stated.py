"""The checks that rows by ICD code need before they are added up, after which no rule would see them."""

import polars as pl

from twmort.reference.causes import ALL
from twmort.sources import values
from twmort.sources.columns import refuse
from twmort.sources.icd.counting import CELL
from twmort.sources.records import parse
from twmort.sources.totals import Total

KEY = [*CELL, "days", "days_width", "icd"]
_DEATHS = pl.col("deaths")


def refuse_faulty_counts(rows: pl.DataFrame) -> None:
    refuse(
        rows,
        _DEATHS.is_null(),
        "the count is blank or marked as missing, which is never taken as zero",
    )
    refuse(rows, _DEATHS < 0, "the count {deaths:g} is negative")
    refuse(
        rows,
        ~pl.struct(KEY).is_first_distinct(),
        "this row has the same key as an earlier one; remove one of the two, or add them up",
    )


def set_aside_totals(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Total]]:
    """Rows for both sexes or for all codes are totals to check, not counts to add."""
    is_all = parse(
        rows, "icd", lambda text: values.is_total(text) or values.plain(text) == ALL, pl.Boolean
    )
    rows = rows.with_columns(icd=pl.when(is_all).then(pl.lit(ALL)).otherwise("icd"))
    totals = []
    for column, label, what in (("sex", "both", "the sexes"), ("icd", ALL, "the codes")):
        stated, parts = (rows.filter((pl.col(column) == label) == side) for side in (True, False))
        if stated.height and parts.height:
            cell = [name for name in KEY if name != column]
            sums = parts.group_by(cell).agg(summed=_DEATHS.sum())
            totals += compared(
                stated.join(sums, cell, "left", nulls_equal=True, maintain_order="left"), what
            )
            rows = parts
    refuse(rows, pl.col("sex") == "both", "it has no rows by sex; deliver the two sexes separately")
    return rows, totals


def compared(rows: pl.DataFrame, what: str) -> list[Total]:
    """Of `deaths` as stated and `summed`: those that differ, and the first, to show that it was checked."""
    rows = rows.with_columns(pl.col("summed").fill_null(0))
    rows = rows.filter((pl.col("summed") != _DEATHS) | (pl.int_range(pl.len()) == 0))
    stated = rows.select("line", "year", "area_code", pl.lit(what), "deaths", "summed")
    return [Total(*row) for row in stated.iter_rows()]
