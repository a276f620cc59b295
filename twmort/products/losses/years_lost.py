"""Years of life and working years lost to each cause."""

import numpy as np
import polars as pl

from twmort.methods.arrays import Flags, Floats, ratio
from twmort.methods.intervals import EXACT_BELOW
from twmort.methods.years_lost import (
    ages_within,
    weighted_deaths,
    working_years_lost,
    years_lost_before,
)
from twmort.products.frames import age_axis, long_frame
from twmort.products.losses.valued_deaths import (
    AGES,
    NEEDS,
    STANDARD,
    YPLL_LIMIT,
    lineage,
    valued_deaths,
)
from twmort.products.product import Inputs, Product, Result
from twmort.reference.causes import ALL, OTHER

_CELL = (
    "year",
    "area_code",
    "sex",
    "cause",
    "basis",
    "reliability",
    "coverage",
    "estimated_inputs",
)


def compute(inputs: Inputs) -> Result:
    result, settings = Result(), inputs.settings.losses
    valued = valued_deaths(inputs, result)
    if valued is None:
        return result
    working = settings.first_working_age, settings.retirement_age
    young = AGES < YPLL_LIMIT
    # Each measure's years per death, and the ages of the population that its rate is of.
    measures: dict[str, tuple[Floats, Flags]] = {
        "peyll": (valued.life_expectancy, AGES >= 0),
        "wypll": (working_years_lost(AGES, *working), ages_within(AGES, *working)),
        "ypll70": (years_lost_before(AGES, YPLL_LIMIT), young),
    }
    counted = valued.deaths * valued.scale
    # Standardised deaths are among the area's share of the nation, and so are their rates.
    people = valued.share * np.concatenate(
        np.broadcast_arrays(valued.exposure, valued.nation), axis=1
    )
    figures = {"deaths": counted.sum(axis=-1), "deaths_under_70": counted[..., young].sum(axis=-1)}
    for name, (years, ages) in measures.items():
        lost = weighted_deaths(valued.deaths, valued.scale * years)
        per_1000 = ratio(1000, people[..., ages].sum(axis=-1))
        per_1000_standard = np.array([np.nan, 1000])[:, None, None] / (valued.share * STANDARD)[
            ..., ages
        ].sum(axis=-1)
        for end, value in (("", lost.value), ("_lower", lost.lower), ("_upper", lost.upper)):
            figures[f"{name}{end}"] = value
            figures[f"{name}_per_1000{end}"] = value * per_1000
            figures[f"{name}_per_1000_standard{end}"] = value * per_1000_standard
    figures["mean_ypll70"] = ratio(figures["ypll70"], figures["deaths_under_70"])
    rows = valued.rows("peyll", **figures).with_columns(pl.col(list(figures)).fill_nan(None))
    result.add("mart.years_lost", _ranked(rows))

    by_age = {name: counted * years for name, (years, _) in measures.items()}
    cells = valued.cells.select(_CELL).with_columns(pl.col(pl.String).cast(pl.Categorical))
    few = np.broadcast_to(valued.deaths < EXACT_BELOW, counted.shape)
    rows = long_frame(
        [cells, age_axis(AGES)],
        **{
            name: each.reshape(-1, AGES.size)
            for name, each in {"deaths": counted, "few": few, **by_age}.items()
        },
    )
    reliability = pl.when("few").then(pl.lit("few_deaths")).otherwise("reliability")
    result.add(
        "mart.years_lost_by_age",
        rows.filter(pl.col("deaths") > 0).with_columns(reliability=reliability).drop("few"),
    )
    return result


def _ranked(rows: pl.DataFrame) -> pl.DataFrame:
    """Equal figures share a place. There are no places if some deaths' causes were not delivered."""
    cause, deaths, cell = pl.col("cause"), pl.col("deaths"), ("area_code", "sex", "basis")
    named = ~cause.is_in([ALL, OTHER])
    adds_up = deaths.filter(named).sum() * (1 + 1e-9) >= deaths.filter(cause == ALL).first()
    rows = rows.with_columns(whole=((cause == OTHER).any() | adds_up).over(cell))
    return rows.with_columns(
        pl.when(named, "whole", pl.col(name) > 0)
        .then(pl.col(name).round(6))
        .rank("min", descending=True)
        .over(cell)
        .alias(f"rank_by_{name}")
        for name in ("deaths", "peyll", "wypll", "ypll70")
    ).drop("whole")


PRODUCT = Product(
    name="years_lost",
    tables=("mart.years_lost", "mart.years_lost_by_age"),
    needs=NEEDS,
    compute=compute,
    settings=("groups", "losses"),
    lineage=lineage,
)
