"""Merging a group's ages until no cell is small.

To leave a small cell out would read as no deaths at that age, and raise the life expectancy.
"""

import polars as pl

_COUNTS = ("deaths", "exposure")
_BANDS = pl.Schema({"population_group": pl.String, "age": pl.Int64, "band": pl.Int64})


def without_small_cells(periods: list[pl.DataFrame], size: int) -> list[pl.DataFrame]:
    """One year's periods, on ages at which each sex has `size` deaths in that year.

    A group that has too few at all ages together is left out.
    """
    year = pl.concat(periods).group_by("population_group", "age", "sex", maintain_order=True)
    sums = year.agg(pl.col(_COUNTS).sum()).sort("population_group", "age", "sex")
    bands = pl.DataFrame(
        [
            (group, age, band)
            for (group,), rows in sums.group_by("population_group", maintain_order=True)
            for age, band in _bands(rows, size).items()
        ],
        _BANDS,
        orient="row",
    )
    return [
        period.join(bands, ["population_group", "age"], maintain_order="left")
        .group_by("population_group", "sex", "band", maintain_order=True)
        .agg(pl.col(_COUNTS).sum(), pl.exclude(_COUNTS).first())
        .with_columns(age_width=pl.col("age").diff().shift(-1).over("population_group", "sex"))
        .select(period.columns)
        for period in periods
    ]


def _bands(rows: pl.DataFrame, size: int) -> dict[int, int]:
    """The first age of the band that each age joins. Ages below the group's youngest member stay."""
    by_age = rows.group_by("age", maintain_order=True).agg("deaths", pl.col("exposure").sum())
    bands: dict[int, int] = {}
    waiting: list[int] = []
    last, so_far = None, [0.0, 0.0]
    for age, deaths, exposure in by_age.rows():
        if not (exposure or waiting or last is not None):
            bands[age] = age
            continue
        waiting.append(age)
        so_far = [a + b for a, b in zip(so_far, deaths, strict=True)]
        if min(so_far) >= size:
            bands |= dict.fromkeys(waiting, last := waiting[0])
            waiting, so_far = [], [0.0, 0.0]
    return {} if last is None else bands | dict.fromkeys(waiting, last)
