"""Townships' life expectancy from the years on both sides, for maps and trends of the past."""

from collections.abc import Collection
from functools import partial

import numpy as np
import polars as pl

from twmort.products.life_tables.life_table import SHAPE_COLUMNS
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.townships.estimates import DEFAULT, Estimator
from twmort.products.townships.history import HISTORY_YEARS, history, year_of
from twmort.products.townships.township_rows import (
    CELL,
    MOSTLY_BORROWED,
    REPORTED,
    describe,
    possible,
    rows_of,
)
from twmort.products.yearly_counts import DEATH_COLUMNS
from twmort.reference.areas import TOWNSHIPS
from twmort.settings import Settings

METHOD, TABLE = "small_area_smoothed", "mart.life_expectancy"
YEARS_AFTER = 4


def compute(inputs: Inputs) -> Result:
    year, own = inputs.year, year_of(inputs, inputs.year).notes
    if not own:
        return Result()
    held = [
        y
        for y in _near(year, inputs.tables["core.deaths"]["year"].unique())
        if year_of(inputs, y).notes
    ]
    # Ten years about this one, or the nearest ten where the series begins or ends.
    last = max(y for y in held if y <= max(year + YEARS_AFTER, held[0] + HISTORY_YEARS - 1))
    past = history(inputs, last)
    assert past is not None
    rows = np.flatnonzero(past.exposure.any(axis=(1, 2, 3)))
    estimator = inputs.stage("smoother", tuple(past.years), partial(Estimator, past, rows))
    at = past.years.index(year)
    found, peopled = estimator.smoothed(at), past.exposure[rows, :, at].sum(axis=-1) > 0
    cautions = {
        "disaster_year": past.disaster[rows, at, None, None],
        "implausible": ~found.believable(peopled)[:, None, None],
        "mostly_borrowed": (past.deaths[rows].sum(axis=(-2, -1)) < MOSTLY_BORROWED)[..., None],
    }
    about = describe(past, rows, len(past.years)).with_columns(
        year=year, method=pl.lit(METHOD), is_default=False
    )
    made = rows_of(about, found.life_expectancy, found.standard_error, cautions)
    made = possible(made.filter(np.repeat(peopled, REPORTED.size)))
    defaults = inputs.rows(TABLE).filter("is_default").with_columns(pl.col("age").cast(int))
    return Result({TABLE: [made.join(defaults, CELL, "semi", maintain_order="left")]})


def _near(year: int, held: Collection[int], settings: Settings | None = None) -> list[int]:
    return sorted(each for each in held if abs(each - year) < HISTORY_YEARS)


PRODUCT = Product(
    name=METHOD,
    tables=(TABLE,),
    needs=(
        Need("core.deaths", townships=True, also=_near, columns=DEATH_COLUMNS),
        Need("core.exposure", townships=True, also=_near),
        Need(TABLE, made_by=DEFAULT, shapes_only=True, columns=SHAPE_COLUMNS),
    ),
    compute=compute,
    owns=lambda row: row["method"] == METHOD and row["area_code"] in TOWNSHIPS,
    lineage=lambda row: Lineage(row["first_year"]),
)
