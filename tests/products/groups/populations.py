"""Small populations drawn from a known truth, as core rows."""

import numpy as np
import polars as pl

from twmort.methods import abridged_ages
from twmort.products.groups.group_life_table import PRODUCT
from twmort.products.product import Inputs
from twmort.settings import Settings
from twmort.warehouse.frames import empty_frame

AGES = abridged_ages(100)
YEARS = range(2009, 2016)
SINGLE = np.arange(111)
NATIONAL = 0.004 * (SINGLE == 0) + 0.0002 + 3e-5 * np.exp(0.095 * SINGLE)
# Two and a half times the nation's rates in middle age, and close to them in old age.
UNLIKE = NATIONAL * (1.1 + 1.4 * np.exp(-(((SINGLE - 40) / 25) ** 2)))


def survivors(hazard):
    return np.exp(-np.cumsum(np.insert(hazard, 0, 0.0)))


def true_expectancy(hazard, age):
    alive = survivors(hazard)
    return (-np.diff(alive) / hazard)[age:].sum() / alive[age]


def expected(hazard, people, ages=AGES):
    """A year's deaths and exposure in the stationary population of that size."""
    lived = -np.diff(survivors(hazard)) / hazard
    lived *= people / lived.sum()
    return np.add.reduceat(lived * hazard, ages), np.add.reduceat(lived, ages)


def counts(hazard, people, years=YEARS, random=None, ages=AGES):
    """`people` of each sex. Without `random`, the deaths are those expected."""
    deaths, exposure = expected(hazard, people, ages)
    rows = [
        (year, sex, int(age), width, float(d), n)
        for year in years
        for sex in ("male", "female")
        for age, width, d, n in zip(
            ages,
            [*np.diff(ages).tolist(), None],
            random.poisson(deaths) if random else deaths,
            exposure,
            strict=True,
        )
    ]
    return pl.DataFrame(
        rows, ["year", "sex", "age", "age_width", "deaths", "exposure"], orient="row"
    )


def inputs(groups=None, areas=None, year=YEARS[-1], settings=None):
    """`groups` and `areas` map names and codes to their `counts`."""
    by_group = [
        rows.with_columns(population_group=pl.lit(name)) for name, rows in (groups or {}).items()
    ]
    by_area = [
        rows.with_columns(
            area_code=pl.lit(code),
            source=pl.lit("moi"),
            basis=pl.lit("occurrence"),
            coverage=pl.lit("complete"),
        )
        for code, rows in (areas or {}).items()
    ]
    parts = {"core.group_counts": by_group, "core.deaths": by_area, "core.exposure": by_area}
    tables = {
        name: pl.concat([EMPTY[name], *rows], how="diagonal_relaxed").select(EMPTY[name].columns)
        for name, rows in parts.items()
    }
    return Inputs(year, EMPTY | tables, settings or Settings())


def table(result, name="mart.group_life_table"):
    return pl.concat(result.tables[name], how="diagonal")


EMPTY = {need.table: empty_frame(need.table) for need in PRODUCT.needs}
