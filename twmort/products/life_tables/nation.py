"""The nation's death rates over a county's years, which the county borrows from."""

import numpy as np

from twmort.methods.annual import OPEN_AGE, on_groups
from twmort.methods.arrays import Floats, Ints
from twmort.methods.borrowed_table import Reference
from twmort.methods.borrowing import SINGLE, steadied_rates
from twmort.products.counts import SEXES, with_both_sexes
from twmort.products.pooling import pool
from twmort.products.product import Inputs
from twmort.reference.areas import NATION


def national_reference(inputs: Inputs, first_year: int) -> Reference | None:
    """From `first_year`, or as far back as it has counts. None if it has none with a bound at 85."""
    pooled = pool(inputs, SINGLE, [NATION], lambda _: inputs.year - first_year + 1)
    if pooled is None:
        return None
    grid = SINGLE[pooled.deaths.bounds[0] & pooled.exposure.bounds[0]]
    deaths, exposure = (
        with_both_sexes(c.on_grid(grid, 0)) for c in (pooled.deaths, pooled.exposure)
    )
    return reference_from(deaths, exposure, grid) if OPEN_AGE in grid else None


def reference_from(deaths: Floats, exposure: Floats, grid: Ints) -> Reference | None:
    """Of counts by SEXES. None if a sex has no deaths, or an age group no people or too few."""
    d, n = on_groups(deaths, exposure, grid)
    rates = steadied_rates(d, n, SEXES).rates
    return Reference(rates, n) if np.all((n > 0) & (rates > 0) & (rates < 1)) else None
