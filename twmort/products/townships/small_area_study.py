"""The township methods scored on real deaths, by thinning large townships into small ones."""

import numpy as np
import polars as pl

from twmort.methods import chiang_table
from twmort.methods.arrays import Floats
from twmort.methods.intervals import normal_quantile
from twmort.products.product import Inputs, Product, Result
from twmort.products.townships.estimates import DEFAULT
from twmort.products.townships.history import AGES
from twmort.products.townships.thinning import NEEDS, SCORED_YEARS, counted_history, trials
from twmort.products.townships.township_methods import METHODS

SIZES = (2000, 5000, 20_000, 50_000)
# For each sex, so that even the largest sample leaves as many people out.
LARGE = 100_000


def compute(inputs: Inputs) -> Result:
    past = counted_history(inputs)
    sizes = past.exposure[:, :2].sum(axis=-1).min(axis=(1, 2)) if past else np.zeros(0)
    scored = np.flatnonzero(sizes >= LARGE)
    if past is None or scored.size == 0:
        return Result(
            skipped=[(None, f"it needs two townships, one with {LARGE:,} people of each sex")]
        )
    by_method: dict[str, list[Floats]] = {}
    for trial in trials(past, scored, SIZES, list(METHODS)):
        deaths, exposure = (each[..., -1, :] for each in trial.left_out)
        truth = chiang_table(deaths, exposure, AGES)
        for name, (value, error) in trial.results.items():
            pair = (
                value - truth.life_expectancy[..., 0],
                np.hypot(error, truth.standard_error[..., 0]),
            )
            by_method.setdefault(name, []).append(np.stack(pair, axis=1))
    rows = []
    for name, years in by_method.items():
        for size, (error, spread) in zip(SIZES, np.stack(years, axis=2), strict=True):
            found = np.isfinite(error + spread)
            error, margin = error[found], normal_quantile(0.95) * spread[found]
            rows.append(
                {
                    "person_years": size,
                    "method": name,
                    "rmse": np.sqrt(np.mean(error**2)),
                    "bias": error.mean(),
                    "coverage": np.mean(np.abs(error) <= margin),
                    "tables": error.size,
                    "failures": found.size - error.size,
                }
            )
    table = pl.DataFrame(rows).with_columns(
        is_default=pl.col("method") == DEFAULT,
        townships=scored.size,
        first_year=past.years[-SCORED_YEARS:][0],
        last_year=inputs.year,
    )
    return Result({"mart.small_area_study": [table]})


PRODUCT = Product(
    name="small_area_study",
    tables=("mart.small_area_study",),
    needs=NEEDS,
    compute=compute,
    is_study=True,
)
