"""The nation over a county's years: what the county borrows from, and is compared with."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.methods.adjusted_tables import with_both_between
from twmort.methods.annual import OPEN_AGE, AnnualTable, annual_table, on_groups
from twmort.methods.arrays import Floats, Ints
from twmort.methods.borrowed_table import Reference
from twmort.methods.borrowing import SINGLE, steadied_rates
from twmort.products.counts import SEXES, with_both_sexes
from twmort.products.pooling import pool
from twmort.products.product import Inputs
from twmort.reference.areas import NATION


@dataclass(frozen=True)
class PooledNation:
    """Counts by SEXES on `grid`. `about` is one row, in a life table's columns."""

    about: pl.DataFrame
    deaths: Floats
    exposure: Floats
    grid: Ints
    reference: Reference

    def table(self) -> AnnualTable:
        """By the method of a county's annual table."""
        rates = self.reference.rates
        return with_both_between(
            annual_table(self.deaths, self.exposure, self.grid, SEXES, reference=rates)
        )


def pooled_nation(inputs: Inputs, first_year: int) -> PooledNation | None:
    """From `first_year`, or as far back as it has counts. None if they are no use as a reference."""
    pooled = pool(inputs, SINGLE, [NATION], lambda _: inputs.year - first_year + 1)
    if pooled is None:
        return None
    grid = SINGLE[pooled.deaths.bounds[0] & pooled.exposure.bounds[0]]
    deaths, exposure = (
        with_both_sexes(c.on_grid(grid, 0)) for c in (pooled.deaths, pooled.exposure)
    )
    reference = reference_from(deaths, exposure, grid) if OPEN_AGE in grid else None
    return PooledNation(pooled.about, deaths, exposure, grid, reference) if reference else None


def reference_from(deaths: Floats, exposure: Floats, grid: Ints) -> Reference | None:
    """Of counts by SEXES. None if a sex has no deaths, or an age group no people or too few."""
    d, n = on_groups(deaths, exposure, grid)
    rates = steadied_rates(d, n, SEXES).rates
    return Reference(rates, n) if np.all((n > 0) & (rates > 0) & (rates < 1)) else None
