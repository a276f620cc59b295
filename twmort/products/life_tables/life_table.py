"""Annual life tables and life expectancy for the nation, the counties and the groups."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from twmort.methods import (
    ObservedTable,
    abridged_ages,
    annual_table,
    chiang_table,
    common_ages,
    regroup,
)
from twmort.methods.ages import is_coarse
from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Flags, Floats, Ints
from twmort.products.counts import SEXES, by_grid, with_both_sexes
from twmort.products.frames import age_axis, long_frame, table_columns, with_note
from twmort.products.pooling import pool
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.yearly_counts import DEATH_COLUMNS
from twmort.reference.areas import COUNTIES, NATION, TOWNSHIPS

POOLED_YEARS = 3
REPORTED_AGES = (0, 25, 65, 75, 85)
# Where the usual advice is not to rely on a life expectancy (Eayres and Williams, 2004).
SMALL_POPULATION = 5000
WIDE_INTERVAL = 20
# Fewer leave most ages without a death, and life expectancy uncertain by two years or so.
FEW_DEATHS = 300
# Outside this, life expectancy at birth says more about missing rows than about the people.
PLAUSIBLE = (25, 105)
# Past this, a raw or cause-deleted table has too few deaths left to mean anything.
LONGEST_LIFE = 120
# Enough of mart.life_expectancy to tell which cells have a default.
SHAPE_COLUMNS = ("year", "area_code", "sex", "age", "is_default")

_AGES = np.arange(OPEN_AGE + 1)


def pooled_years(area: str) -> int:
    return 1 if area == NATION else POOLED_YEARS


def compute(inputs: Inputs) -> Result:
    result = Result()
    groups = inputs.settings.all_groups
    areas = [NATION, *COUNTIES, *groups]
    pooled = pool(inputs, _AGES, areas, pooled_years, groups)
    if pooled is None:
        return Result(
            skipped=[(None, "no county or group, nor the nation, has both deaths and exposure")]
        )
    if len(pooled.about) > 1:
        absent = [area for area in areas if area not in pooled.deaths]
        result.skipped += [
            (area, "deaths or exposure are missing for all or part of it") for area in absent
        ]

    for grid, rows in by_grid(_AGES, pooled.deaths.bounds & pooled.exposure.bounds):
        about = pooled.about[rows]
        if OPEN_AGE not in grid:
            reason = f"its oldest age group starts below {OPEN_AGE}"
            result.skipped += [(area, reason) for area in about["area_code"]]
            continue
        about = about.with_columns(with_note("infants_split", pl.lit(1 not in grid)))
        deaths, exposure = (
            with_both_sexes(c.on_grid(grid, rows)) for c in (pooled.deaths, pooled.exposure)
        )
        _add_tables(result, about, deaths, exposure, grid)
    return result


def _add_tables(
    result: Result, about: pl.DataFrame, deaths: Floats, exposure: Floats, grid: Ints
) -> None:
    tables = long_frame([about, {"sex": SEXES}])
    deaths, exposure = deaths.reshape(-1, grid.size), exposure.reshape(-1, grid.size)
    groups = common_ages(grid, abridged_ages())

    def unsmoothed() -> ObservedTable:
        counts = [regroup(each, grid, groups) for each in (deaths, exposure)]
        return chiang_table(counts[0], counts[1], groups, tables["sex"].to_numpy())

    plain = unsmoothed()
    at_birth = plain.life_expectancy[:, 0]
    usable = (at_birth >= PLAUSIBLE[0]) & (at_birth <= PLAUSIBLE[1])
    for (area, sex), e0 in zip(
        tables.filter(~usable)["area_code", "sex"].rows(), at_birth[~usable], strict=True
    ):
        fault = (
            "no deaths or no population"
            if np.isnan(e0)
            else f"an impossible life expectancy ({e0:.0f})"
        )
        result.skipped.append((area, f"sex {sex} has {fault}"))
    if not usable.any():
        return
    if not usable.all():
        tables, deaths, exposure = tables.filter(usable), deaths[usable], exposure[usable]
        plain = unsmoothed()

    annual = annual_table(deaths, exposure, grid, tables["sex"].to_numpy())
    rows = long_frame(
        [tables, age_axis(annual.ages)],
        **table_columns(annual),
        reliability=reliability(annual, deaths, exposure, grid)[:, :1],
    )
    result.add("mart.life_table", rows.with_columns(method=pl.lit("annual")))

    for method, table in (("annual", annual), ("chiang", plain)):
        limits = table.interval()
        rows = long_frame(
            [tables, {"age": table.ages}],
            life_expectancy=limits.value,
            lower=limits.lower,
            upper=limits.upper,
            reliability=reliability(table, deaths, exposure, grid),
        )
        rows = rows.filter(pl.col("age").is_in(REPORTED_AGES))
        result.add(
            "mart.life_expectancy",
            rows.with_columns(method=pl.lit(method), is_default=table is annual),
        )


def reliability(
    table: ObservedTable, deaths: Floats, exposure: Floats, grid: Ints
) -> NDArray[np.str_]:
    """By table and age, the first reason for caution, or `reliable`."""
    limits = table.interval()
    reasons = {
        **too_small(deaths, exposure),
        "borrowed_rate": table.borrowed[..., None],
        "wide_interval": limits.upper - limits.lower > WIDE_INTERVAL,
        "coarse_ages": np.array(is_coarse(grid)),
    }
    return np.select(list(reasons.values()), list(reasons), "reliable")


def too_small(deaths: Floats, exposure: Floats) -> dict[str, Flags]:
    return {
        "small_population": exposure.sum(axis=-1, keepdims=True) <= SMALL_POPULATION,
        "few_deaths": deaths.sum(axis=-1, keepdims=True) < FEW_DEATHS,
    }


def deaths_lineage(row: dict[str, Any]) -> Lineage:
    unused = ("deaths_by_cause",) if row["source"] == "moi" else ()
    return Lineage(row.get("first_year"), unused, enclosing_areas="scaled" in row["source"])


PRODUCT = Product(
    name="life_table",
    tables=("mart.life_table", "mart.life_expectancy"),
    needs=(
        Need("core.deaths", POOLED_YEARS - 1, columns=DEATH_COLUMNS),
        Need("core.exposure", POOLED_YEARS - 1),
    ),
    compute=compute,
    settings=("groups",),
    owns=lambda row: row["method"] in ("annual", "chiang") and row["area_code"] not in TOWNSHIPS,
    lineage=deaths_lineage,
)
