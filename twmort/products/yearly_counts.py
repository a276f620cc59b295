"""One year's deaths, as life tables count them, and its exposure."""

from collections.abc import Iterable

import polars as pl

from twmort.methods.arrays import Ints
from twmort.products.counts import Counts, from_rows
from twmort.products.product import Inputs
from twmort.products.register_deaths import register_deaths
from twmort.reference.areas import AREAS, NATION
from twmort.warehouse.partitions import digest

# Many partitions read each year. The key is the rows' digest, so nothing stale can come of it.
_READ: dict[tuple[str, str, bytes], tuple[Counts, Counts]] = {}
_MOST_KEPT = 100


def yearly_counts(
    inputs: Inputs, years: Iterable[int], ages: Ints, areas: Iterable[str] | None = None
) -> dict[int, tuple[Counts, Counts]]:
    """Deaths and exposure for each of the years, empty where it has none. Callers must not change them.

    `areas` brings the areas that enclose them too, as deaths are scaled to theirs.
    """
    years = list(years)
    wanted = pl.col("year").is_in(years)
    if areas is not None:
        codes = set(areas)
        wanted &= pl.col("area_code").is_in(
            [NATION, *codes, *(AREAS[code].parent_code or NATION for code in codes)]
        )
    tables = [inputs.tables[name].filter(wanted) for name in ("core.deaths", "core.exposure")]
    by_year = [rows.partition_by("year", as_dict=True) for rows in tables]
    found = {}
    for year in years:
        died, lived = (
            parts.get((year,), rows.clear()) for parts, rows in zip(by_year, tables, strict=True)
        )
        key = digest(died), digest(lived), ages.tobytes()
        if key not in _READ:
            _READ[key] = register_deaths(died, ages), from_rows(lived, "exposure", ages)
        # Put last again, so that the one unused for longest goes first.
        found[year] = _READ[key] = _READ.pop(key)
        if len(_READ) > _MOST_KEPT:
            del _READ[next(iter(_READ))]
    return found
