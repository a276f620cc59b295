"""Weekly counts, with the totals that are mixed in with them set aside."""

import polars as pl

from twmort.datasets.dataset import Dataset
from twmort.datasets.excess import week_start
from twmort.sources.columns import refuse
from twmort.sources.layout import Extract
from twmort.sources.totals import Total

_WEEK = ["source", "year", "week", "area_code"]


def weekly_extract(dataset: Dataset, rows: pl.DataFrame, all_ages: pl.Expr) -> Extract:
    """Rows for `all_ages`, or for both sexes, are totals to check where their parts are given too."""
    value = dataset.values[0]
    monday = week_start(pl.col("year"), pl.col("week"))
    refuse(rows, monday.dt.iso_year() != pl.col("year"), "{year} has no ISO week {week}")
    rows = rows.with_columns(all_ages=all_ages, both=pl.col("sex") == "both")
    totals: list[Total] = []
    for mark, cell, what in (
        ("all_ages", [*_WEEK, "sex"], "the ages"),
        ("both", [*_WEEK, "age"], "the sexes"),
    ):
        is_total = pl.col(mark) & (~pl.col(mark)).any().over(cell if mark == "all_ages" else _WEEK)
        rows = rows.with_columns(
            is_total=is_total, summed=pl.col(value).filter(~pl.col(mark)).sum().over(cell)
        )
        # One for each year is enough to refuse the file, and to show that the rest were checked.
        worst = (
            rows.filter("is_total")
            .sort((pl.col(value) - pl.col("summed")).abs(), "line", descending=[True, False])
            .unique(["year", "area_code"], keep="first", maintain_order=True)
        )
        label = pl.format(what + " in week {}", "week").alias("total")
        stated = worst.select("line", "year", "area_code", label, value, "summed")
        totals += [Total(*row) for row in stated.iter_rows()]
        rows = rows.filter(~pl.col("is_total"))
    return Extract(dataset, rows, totals)
