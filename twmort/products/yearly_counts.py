"""One year's deaths, as life tables count them, and its exposure."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats, Ints
from twmort.products.counts import Counts, from_rows
from twmort.products.product import Inputs
from twmort.products.register_deaths import register_deaths
from twmort.reference.areas import AREAS, COUNTIES, NATION

# Deaths and exposure by year.
History = dict[int, tuple[Counts, Counts]]

MAIN_AREAS = (NATION, *COUNTIES)
# What is read of core.deaths. Which file supplied a count moves no figure.
DEATH_COLUMNS = (
    "year",
    "area_code",
    "source",
    "sex",
    "age",
    "age_width",
    "deaths",
    "basis",
    "coverage",
)


def yearly_counts(
    inputs: Inputs, years: Iterable[int], ages: Ints, areas: Iterable[str] | None = None
) -> History:
    """Deaths and exposure for each of the years, empty where it has none. Callers must not change them.

    The years must be among those that the product needs. `areas` brings the areas that enclose
    them too, as deaths are scaled to theirs.
    """
    codes = None if areas is None else frozenset(areas)
    if codes is not None:
        codes |= {NATION, *(AREAS[code].parent_code or NATION for code in codes)}

    def read(year: int) -> tuple[Counts, Counts]:
        died, lived = (inputs.rows(table, year) for table in ("core.deaths", "core.exposure"))
        if codes is not None:
            died, lived = (rows.filter(pl.col("area_code").is_in(codes)) for rows in (died, lived))
        return register_deaths(died, ages), from_rows(lived, "exposure", ages)

    return {
        year: inputs.stage("yearly counts", (year, ages.tobytes(), codes), partial(read, year))
        for year in years
    }


def on_one_grid(history: History, areas: Sequence[str], grid: Ints) -> tuple[Floats, Floats]:
    """By area, year, sex and age. A year that an area lacks, or cannot cut at these ages, has nobody."""
    counts = np.zeros((2, len(areas), len(history), 2, grid.size))
    for at, pair in enumerate(history.values()):
        wanted = np.isin(pair[0].ages, grid)
        for row, area in enumerate(areas):
            if all(area in each and each.bounds[each.index[area], wanted].all() for each in pair):
                counts[:, row, at] = [each.on_grid(grid, each.index[area]) for each in pair]
    return counts[0], counts[1]
