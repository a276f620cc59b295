"""The regressions of county life expectancy, fitted for each sex and age, and their table rows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats, ratio
from twmort.methods.regression import (
    Regression,
    least_squares,
    normality_test,
    runs_test,
    variance_tests,
)
from twmort.products.counts import SEXES
from twmort.products.frames import long_frame
from twmort.products.regression.sdr_counties import FITTED_AGES
from twmort.products.regression.sdr_panel import Panel, sdr, smr

INDICES = ("sdr", "smr")
# The leading axes of every fit.
CELLS = (pl.DataFrame({"sex": SEXES}), pl.DataFrame({"age": FITTED_AGES}, {"age": pl.Int16}))


@dataclass(frozen=True)
class Model:
    """`index` is sdr or smr. The SMR's `reference` is the base years' rates, wherever it is applied."""

    index: str
    covariates: tuple[str, ...]
    reference: Floats

    @property
    def method(self) -> str:
        return f"{self.index}_regression{'_covariates' if self.covariates else ''}"

    def index_of(self, deaths: Floats, exposure: Floats) -> Floats:
        """By area, sex and age."""
        if self.index == "sdr":
            return sdr(ratio(deaths, exposure))
        return smr(deaths, exposure, self.reference)

    def terms(self, index: Floats, shares: Mapping[str, Floats]) -> Floats:
        """By sex, age, area and term."""
        columns = [by_cell(index), *(shares[name] for name in self.covariates)]
        return np.stack(np.broadcast_arrays(*columns), axis=-1)

    def county_terms(self, panel: Panel) -> Floats:
        return self.terms(self.index_of(panel.deaths, panel.exposure), panel.shares)


@dataclass(frozen=True)
class Fit:
    """`index` is the SDR or SMR of each county-year fitted, and NaN for the others."""

    model: Model
    base: Panel
    line: Regression
    index: Floats

    @property
    def index_range(self) -> tuple[Floats, Floats]:
        return np.fmin.reduce(self.index, axis=-1), np.fmax.reduce(self.index, axis=-1)


def by_cell(values: Floats) -> Floats:
    """Move the areas from the first axis to the last, where a regression has them."""
    return np.moveaxis(values, 0, -1)


def fit_models(base: Panel) -> list[Fit]:
    """On each index alone, and with the covariates if there are any."""
    fits, reference = [], base.rates
    for covariates in dict.fromkeys([(), base.covariates]):
        for model in (Model(index, covariates, reference) for index in INDICES):
            terms = model.county_terms(base)
            line = least_squares(terms, by_cell(base.life_expectancy))
            index = np.where(np.isnan(line.residuals), np.nan, terms[..., 0])
            fits.append(Fit(model, base, line, index))
    return fits


def undetermined(fit: Fit) -> list[tuple[str | None, str]]:
    """The reason, if some sex or age has no fit."""
    if not np.isnan(fit.line.r_squared).any():
        return []
    return [(None, f"{fit.model.method}: the counties do not differ enough to fit every term")]


def coefficient_rows(fit: Fit) -> pl.DataFrame:
    line, (lowest, highest) = fit.line, fit.index_range
    official = (by_cell(fit.base.official.astype(float)) * ~np.isnan(fit.index)).sum(axis=-1)
    whole = {
        "fitted_on": np.select(
            [official == 0, official == line.observations],
            ["twmort", "official"],
            "official+twmort",
        ),
        "observations": line.observations,
        "r_squared": line.r_squared,
        "adjusted_r_squared": line.adjusted_r_squared,
        "residual_deviation": np.sqrt(line.residual_variance),
        "lowest_index": lowest,
        "highest_index": highest,
    }
    rows = long_frame(
        [*CELLS, {"term": ["intercept", fit.model.index, *fit.model.covariates]}],
        estimate=line.coefficients,
        standard_error=line.standard_errors,
        p_value=line.p_values,
        **{name: value[..., None] for name, value in whole.items()},
    )
    return (
        rows.fill_nan(None)
        .drop_nulls("r_squared")
        .with_columns(
            method=pl.lit(fit.model.method),
            first_year=fit.base.years[0],
            last_year=fit.base.years[-1],
        )
    )


def diagnostic_rows(fit: Fit) -> pl.DataFrame:
    residuals, years = fit.line.residuals, fit.base.years
    by_year = residuals.reshape(*residuals.shape[:-1], len(years), -1)
    # A year without residuals has a median of zero, which is in no run.
    medians = np.nanmedian(np.where(np.isnan(by_year).all(-1, keepdims=True), 0.0, by_year), -1)
    tests = {
        "kolmogorov_smirnov": normality_test(residuals),
        **{f"variance_{a}_{b}": t for (a, b), t in variance_tests(residuals, fit.index).items()},
        "runs": runs_test(residuals, fit.index),
        "runs_by_year": runs_test(medians, years),
    }
    rows = long_frame(
        [*CELLS, {"test": list(tests)}],
        statistic=np.stack([test.statistic for test in tests.values()], axis=-1),
        p_value=np.stack([test.p_value for test in tests.values()], axis=-1),
    )
    return rows.drop_nans().with_columns(method=pl.lit(fit.model.method))
