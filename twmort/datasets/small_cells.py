"""Keeping cells with few deaths out of what is published about the indigenous register."""

import polars as pl

_COUNTS = ("deaths", "exposure")
_GROUP = ("year", "population_group")


def without_small_groups(rows: pl.DataFrame, size: int) -> pl.DataFrame:
    """Leave out a group's year if a sex has fewer than `size` deaths at all ages together."""
    deaths = pl.col("deaths").sum().over(*_GROUP, "sex")
    return rows.filter(deaths.min().over(_GROUP) >= size)


def with_small_cells_merged(counts: pl.DataFrame, size: int) -> pl.DataFrame:
    """Rows of core.group_counts, on ages at which each sex has `size` deaths.

    A cell that was merely left out would read as no deaths, and could be had from the total.
    """
    ordered = counts.sort(*_GROUP, "sex", "age")
    banded = pl.concat(
        rows.with_columns(band=pl.col("age").is_in(_starts(rows, size)).cum_sum())
        .group_by("sex", "band", maintain_order=True)
        .agg(pl.col(_COUNTS).sum(), pl.exclude(_COUNTS).first())
        .drop("band")
        for rows in ordered.partition_by(_GROUP)
    )
    widths = pl.col("age").diff().shift(-1).over(*_GROUP, "sex")
    return banded.with_columns(age_width=widths).select(counts.columns)


def _starts(rows: pl.DataFrame, size: int) -> list[int]:
    """The first age of each of one group's bands. What is left at the top joins the last."""
    by_age = rows.pivot("sex", index="age", values="deaths")
    ages, deaths = by_age["age"].to_list(), by_age.drop("age").to_numpy()
    starts = [0]
    for place in range(1, len(ages)):
        below, above = deaths[starts[-1] : place], deaths[place:]
        if min(*below.sum(axis=0), *above.sum(axis=0)) >= size:
            starts.append(place)
    return [ages[place] for place in starts]
