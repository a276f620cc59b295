"""The counties' counts and life expectancies that the regressions are fitted on."""

import numpy as np
import polars as pl

from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Floats
from twmort.products.counts import SEXES, with_both_sexes
from twmort.products.frames import age_axis, long_frame
from twmort.products.life_tables.life_table import POOLED_YEARS, deaths_lineage
from twmort.products.pooling import pool
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.yearly_counts import DEATH_COLUMNS, MAIN_AREAS
from twmort.reference.areas import COUNTIES, OFFSHORE_COUNTIES
from twmort.reference.causes import ALL

TABLE = "mart.regression_input"
FITTED_COUNTIES = tuple(code for code in COUNTIES if code not in OFFSHORE_COUNTIES)
FEWEST_COUNTIES = 10
FITTED_AGES = (0, 25, 65)
# Townships have no finer groups, and a fit carries over only to rates on its own grid.
GRID = np.arange(0, OPEN_AGE + 1, 5)

_CELL = ["area_code", "sex", "age"]


def compute(inputs: Inputs) -> Result:
    result, expectancies = Result(), _expectancies(inputs)
    if expectancies["area_code"].n_unique() < FEWEST_COUNTIES:
        result.skipped.append(
            (None, f"fewer than {FEWEST_COUNTIES} counties have a life expectancy")
        )
    elif counts := _counts(inputs, result):
        about, deaths, exposure = counts
        rows = long_frame([about, {"sex": SEXES}, age_axis(GRID)], deaths=deaths, exposure=exposure)
        rows = rows.with_columns(pl.col("age").cast(pl.Int16))
        result.add(TABLE, rows.join(expectancies, _CELL, "left", maintain_order="left"))
    return result


def _counts(inputs: Inputs, result: Result) -> tuple[pl.DataFrame, Floats, Floats] | None:
    """The counties that have GRID, and their deaths and exposure by area, sex and age."""
    pooled = pool(inputs, GRID, FITTED_COUNTIES, lambda area: POOLED_YEARS)
    if pooled is None:
        return None
    fine = np.all(pooled.deaths.bounds & pooled.exposure.bounds, axis=1)
    reason = f"it needs five-year age groups up to {OPEN_AGE}"
    result.skipped += [(area, reason) for area in pooled.about.filter(~fine)["area_code"]]
    deaths, exposure = (with_both_sexes(c.values[fine]) for c in (pooled.deaths, pooled.exposure))
    return (pooled.about.filter(fine), deaths, exposure) if fine.any() else None


def _expectancies(inputs: Inputs) -> pl.DataFrame:
    """Each cell's official figure, the interior ministry's before others', or else ours."""
    official = (
        inputs.rows("core.official_figures")
        .filter(pl.col("value") > 0, measure="life_expectancy", cause=ALL, method="annual")
        .sort(pl.col("publisher") != "MOI", "publisher")
        .select(*_CELL, life_expectancy="value", life_expectancy_source=pl.lit("official"))
    )
    ours = (
        inputs.rows("mart.life_expectancy")
        .filter(method="annual")
        .select(*_CELL, "life_expectancy", life_expectancy_source=pl.lit("twmort"))
    )
    return (
        pl.concat([official, ours])
        .filter(pl.col("area_code").is_in(FITTED_COUNTIES), pl.col("age").is_in(FITTED_AGES))
        .unique(_CELL, keep="first", maintain_order=True)
    )


PRODUCT = Product(
    name="sdr_counties",
    tables=(TABLE,),
    needs=(
        Need("core.deaths", POOLED_YEARS - 1, areas=MAIN_AREAS, columns=DEATH_COLUMNS),
        Need("core.exposure", POOLED_YEARS - 1, areas=MAIN_AREAS),
        Need("core.official_figures", required=False),
        Need("mart.life_expectancy", required=False, made_by="life_table"),
    ),
    compute=compute,
    settings=(),
    lineage=deaths_lineage,
)
