"""One year's deaths, as life tables count them, and its exposure."""

from collections.abc import Iterable
from functools import partial

import polars as pl

from twmort.methods.arrays import Ints
from twmort.products.counts import Counts, from_rows
from twmort.products.product import Inputs
from twmort.products.register_deaths import register_deaths
from twmort.reference.areas import AREAS, COUNTIES, NATION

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
) -> dict[int, tuple[Counts, Counts]]:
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
