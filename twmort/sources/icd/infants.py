"""Infant deaths by days, from a table of all deaths that has them."""

from collections.abc import Collection
from itertools import pairwise

import polars as pl

from twmort.datasets.counts import DAYS_IN_A_YEAR
from twmort.reference.areas import TOWNSHIPS

_PLACE = ["source", "year", "area_code"]
_AGES = {"age": pl.Int16, "age_width": pl.Int16}


def infant_deaths(rows: pl.DataFrame, days: Collection[int]) -> pl.DataFrame | None:
    """Of one source's year, with a row for every area, sex and interval. None if no age is in days."""
    if rows["days"].is_null().all():
        return None
    area = pl.col("area_code")
    # A table of the whole country omits the townships without deaths, which would read as missing.
    if rows.filter(area.str.len_bytes() == 8)["area_code"].n_unique() > len(TOWNSHIPS) / 2:
        level = area.str.len_bytes()
        rows = rows.filter(
            (level == 8) | ~area.is_in(area.filter(level == 8).str.head(5).implode())
        )
        rows = rows.with_columns(area.str.head(5))
    end = pl.col("days") + pl.col("days_width")
    infants = rows.filter(age=0, age_width=1).select(
        *_PLACE,
        "sex",
        "line",
        "deaths",
        age="days",
        age_width=pl.when(end < DAYS_IN_A_YEAR).then("days_width"),
    )
    ends = (infants["age"] + infants["age_width"]).drop_nulls()
    bounds = sorted({0, *days, *infants["age"].drop_nulls(), *ends})
    grid = [*((first, after - first) for first, after in pairwise(bounds)), (bounds[-1], None)]
    zeros = (
        rows.unique(_PLACE, keep="first", maintain_order=True)
        .select(*_PLACE, "line", deaths=0.0)
        .join(pl.DataFrame({"sex": ["male", "female"]}), how="cross", maintain_order="left_right")
        .join(pl.DataFrame(grid, _AGES, orient="row"), how="cross", maintain_order="left_right")
    )
    return (
        pl.concat([infants, zeros.select(infants.columns)])
        .group_by(*_PLACE, "sex", *_AGES, maintain_order=True)
        .agg(pl.col("line").first(), pl.col("deaths").sum())
    )
