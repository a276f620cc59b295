"""Counts that vary by chance, for two counties and over several years."""

import numpy as np
import polars as pl

from tests.support import GROUPS, SEXES

TAIPEI, TAITUNG = "63000", "10014"
YEARS = range(2011, 2016)
# Each cause's part of the deaths at age 0, and what it gains by age 85.
_CAUSES = {"cancer": (0.45, -0.3), "stroke": (0.05, 0.1), "other": (0.5, 0.2)}
_PEOPLE = {TAIPEI: 60_000, TAITUNG: 9_000}


def people(years=range(2010, 2016)):
    rows = [
        (year, area, sex, age, width, round(size * (1 - age / 100) * 1.002 ** (year - 2000)))
        for year in years
        for area, size in _PEOPLE.items()
        for sex in SEXES
        for age, width in GROUPS
    ]
    columns = ["year", "area_code", "sex", "age", "age_width", "population"]
    return pl.DataFrame(rows, columns, orient="row")


def causes(year):
    random = np.random.default_rng(year)
    age = pl.col("age")
    rate = (0.0003 + 0.003 * (age == 0) + 4e-5 * (0.095 * age).exp()) * (
        1 + (pl.col("sex") == "male")
    )
    cells = pl.concat(
        people([year]).with_columns(
            cause=pl.lit(cause), deaths=pl.col("population") * rate * (first + gain * age / 85)
        )
        for cause, (first, gain) in _CAUSES.items()
    )
    return cells.drop("population").with_columns(deaths=random.poisson(cells["deaths"]))


def deaths(year):
    keys = ["year", "area_code", "sex", "age", "age_width"]
    return causes(year).group_by(keys, maintain_order=True).agg(pl.col("deaths").sum())


def changed(rows, area=None, **columns):
    """In one area, or in all."""
    where = pl.col("area_code") == area if area else pl.lit(True)
    return rows.with_columns(
        **{name: pl.when(where).then(new).otherwise(name) for name, new in columns.items()}
    )


def times(rows, factor, area=None, column="deaths"):
    return changed(rows, area, **{column: (pl.col(column) * factor).round().cast(pl.Int64)})


def sexes_swapped(rows, area=None):
    return changed(rows, area, sex=pl.col("sex").replace({"male": "female", "female": "male"}))
