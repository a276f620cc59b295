"""The counties' regressions applied to townships."""

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats, ratio
from twmort.methods.intervals import Estimate, poisson_limits
from twmort.products.frames import long_frame
from twmort.products.life_tables.life_table import FEW_DEATHS, LONGEST_LIFE
from twmort.products.product import Inputs, Result
from twmort.products.regression.sdr_models import CELLS, Fit, Model, by_cell
from twmort.products.regression.sdr_panel import from_each_age, sdr
from twmort.products.regression.sdr_smoothing import smoothed_townships

TABLE = "mart.life_expectancy"
# People of one sex, below which the paper has not tried the method.
VALIDATED_POPULATION = 50_000


def add_townships(inputs: Inputs, result: Result, fits: list[Fit], current_rates: Floats) -> None:
    """Only beside a default, so that no cell is left without one."""
    beside = inputs.rows(TABLE).filter("is_default", pl.col("area_code").str.contains("^[0-9]{8}$"))
    areas = beside["area_code"].unique().sort().to_list()
    counts = smoothed_townships(inputs, areas, current_rates, result) if areas else None
    if counts is None:
        return
    about, deaths, exposure = counts.about, counts.deaths, counts.exposure
    years = (about["last_year"] - about["first_year"] + 1).to_numpy()
    people = by_cell(exposure.sum(axis=-1, keepdims=True)) / years
    for fit in fits:
        index = _index(fit.model, deaths, exposure, counts.rates)
        shares = {name: _shares(inputs, about, name) for name in fit.model.covariates}
        estimate, (lowest, highest) = _predict(fit, index, shares), fit.index_range
        value = by_cell(index.value)
        reasons = {
            "outside_fitted_range": (value < lowest[..., None]) | (value > highest[..., None]),
            "few_deaths": by_cell(deaths.sum(axis=-1, keepdims=True)) < FEW_DEATHS,
            "small_population": people < VALIDATED_POPULATION,
        }
        rows = long_frame(
            [*CELLS, about],
            life_expectancy=estimate.value,
            lower=np.maximum(estimate.lower, 0.0),
            upper=estimate.upper,
            reliability=np.select(list(reasons.values()), list(reasons), "reliable"),
        )
        rows = rows.drop_nans().join(
            beside, ["area_code", "sex", "age"], "semi", maintain_order="left"
        )
        longest = LONGEST_LIFE - pl.col("age")
        rows = rows.with_columns(pl.col("upper").clip(upper_bound=longest))
        possible = pl.col("life_expectancy").is_between(0, longest, "none")
        method = fit.model.method
        result.skipped += [
            (area, f"{method} is not a possible life expectancy for sex {sex} at age {age}")
            for area, sex, age in rows.filter(~possible)["area_code", "sex", "age"].rows()
        ]
        result.add(
            TABLE, rows.filter(possible).with_columns(method=pl.lit(method), is_default=False)
        )


def _index(model: Model, deaths: Floats, exposure: Floats, smoothed: Floats) -> Estimate:
    """The SDR of the smoothed rates, or the SMR, with Poisson limits on the deaths behind it."""
    observed = poisson_limits(from_each_age(deaths))
    one_death = ratio(1.0, from_each_age(exposure * model.reference))
    value = one_death * observed.value
    if model.index == "sdr":
        value = sdr(smoothed)
        one_death = np.where(
            observed.value > 0, ratio(value, observed.value), one_death * sdr(model.reference)
        )
    lower, upper = (
        value + one_death * (x - observed.value) for x in (observed.lower, observed.upper)
    )
    return Estimate(value, lower, upper)


def _predict(fit: Fit, index: Estimate, shares: dict[str, Floats]) -> Estimate:
    """The line's prediction limits, widened by the township's own sampling error."""
    line = fit.line.predict(fit.model.terms(index.value, shares))
    slope, margin = fit.line.coefficients[..., 1:2], line.upper - line.value
    ends = [slope * by_cell(limit - index.value) for limit in (index.lower, index.upper)]
    return Estimate(
        line.value,
        line.value - np.hypot(margin, np.minimum(*ends)),
        line.value + np.hypot(margin, np.maximum(*ends)),
    )


def _shares(inputs: Inputs, about: pl.DataFrame, covariate: str) -> Floats:
    held = inputs.rows("core.covariates").filter(covariate=covariate)
    return about.join(held, "area_code", "left", maintain_order="left")["share"].to_numpy()
