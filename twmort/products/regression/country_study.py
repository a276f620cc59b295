"""Life expectancy at birth against the SDR across countries: straight and piecewise lines."""

import numpy as np
import polars as pl

from twmort.methods.piecewise import (
    akaike,
    held_out_errors,
    piecewise_lines,
    random_splits,
    split_standard_error,
)
from twmort.methods.standardisation import PER
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.regression.sdr_panel import STANDARD
from twmort.products.seeds import seeded
from twmort.reference.hmd_countries import PARTS

PERIODS = {"published": pl.col("year").is_between(1991, 2020), "all_years": pl.lit(True)}
MOST_KNOTS = 5
SPLITS = 1000
FEWEST_COUNTRIES = 2
FEWEST_POINTS = 40
# The paper's SDR stops here, and rates above it are often missing.
END_AGE = 100

_YEARS_BEFORE = 400
_KEYS = ["country", "year", "sex"]


def compute(inputs: Inputs) -> Result:
    result, points = Result(), country_points(inputs.tables["core.hmd"])
    for period, within in PERIODS.items():
        for sex in ("male", "female"):
            own = points.filter(within, sex=sex)
            if (
                own["sdr"].n_unique() < FEWEST_POINTS
                or own["country"].n_unique() < FEWEST_COUNTRIES
            ):
                reason = (
                    f"period {period}, sex {sex}: it needs death rates and life expectancy for "
                    f"{FEWEST_POINTS} country-years, from {FEWEST_COUNTRIES} countries or more"
                )
                result.skipped.append((None, reason))
            else:
                _compare(result, own, period, sex)
    return result


def country_points(rows: pl.DataFrame) -> pl.DataFrame:
    """The SDR and life expectancy of each whole country, year and sex that has both."""
    widths = np.diff([*(age for age in STANDARD.ages if age < END_AGE), END_AGE])
    # Rates alone cannot be merged into groups, so each group's weight is spread over its ages.
    weights = np.repeat(STANDARD.weights[: widths.size] / widths, widths)
    weight = pl.lit(pl.Series(weights / weights.sum())).gather("age")
    rows = rows.filter(~pl.col("country").is_in(PARTS), pl.col("age") < END_AGE)

    def measure(name: str) -> pl.DataFrame:
        return rows.filter(measure=name).select(*_KEYS, "age", pl.col("value").alias(name))

    from_counts = (
        measure("deaths")
        .join(measure("exposure").filter(pl.col("exposure") > 0), [*_KEYS, "age"])
        .select(*_KEYS, "age", death_rate=pl.col("deaths") / pl.col("exposure"))
    )
    return (
        pl.concat([measure("death_rate"), from_counts])
        .unique([*_KEYS, "age"], keep="first")
        .sort(*_KEYS, "age")
        .with_columns(part=PER * weight * pl.col("death_rate"))
        .group_by(_KEYS)
        .agg("part")
        .filter(pl.col("part").list.len() == END_AGE)
        .select(*_KEYS, sdr=pl.col("part").list.sum())
        .join(measure("life_expectancy").filter(pl.col("life_expectancy") > 0, age=0), _KEYS)
        .sort(_KEYS)
    )


def _compare(result: Result, points: pl.DataFrame, period: str, sex: str) -> None:
    x, y, country = (points[name].to_numpy() for name in ("sdr", "life_expectancy", "country"))
    splits = random_splits(x.size, SPLITS, seeded("country_study", period, sex))
    errors = held_out_errors(x, y, splits, MOST_KNOTS)
    # A country's years resemble each other, so random splits flatter a flexible line.
    others = np.unique(country)[:, None] != country
    abroad = held_out_errors(x, y, others, MOST_KNOTS)
    lines = piecewise_lines(x, y, MOST_KNOTS)
    mape, error = errors.mean(axis=1), split_standard_error(errors)
    aic = np.concatenate([akaike(line, y) for line in lines])
    chosen = np.where(mape <= (mape + error)[mape.argmin()], aic, np.inf).argmin()
    about = {"period": period, "sex": sex}
    scores = {
        "knots": np.arange(len(lines)),
        "is_chosen": np.arange(len(lines)) == chosen,
        "first_year": points["year"].min(),
        "last_year": points["year"].max(),
        "countries": len(others),
        "observations": x.size,
        "mape": mape,
        "mape_standard_error": error,
        "new_country_mape": np.average(abroad, axis=1, weights=(~others).sum(axis=1)),
        "aic": aic,
        "r_squared": [1 - (y - line.fitted).var() / y.var() for line in lines],
    }
    result.add("mart.country_study", pl.DataFrame(about | scores))
    for knots, line in enumerate(lines):
        segments = {
            "knots": knots,
            "segment": np.arange(knots + 1) + 1,
            "lowest_sdr": [x.min(), *line.knots[0]],
            "highest_sdr": [*line.knots[0], x.max()],
            "intercept": line.intercepts[0],
            "slope": line.slopes[0],
        }
        result.add("mart.country_segment_study", pl.DataFrame(about | segments))


PRODUCT = Product(
    name="country_study",
    tables=("mart.country_study", "mart.country_segment_study"),
    needs=(Need("core.hmd", _YEARS_BEFORE),),
    compute=compute,
    settings=(),
    is_study=True,
)
