"""TOPALS: a standard schedule of log rates plus a penalised linear spline."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import rising_ages
from twmort.methods.arrays import Floats
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.poisson_mode import hat_basis, poisson_mode
from twmort.methods.results import Result

KNOTS = (0, 1, 10, 20, 40, 70)


@dataclass(frozen=True)
class FittedRates(Result):
    """Death rates, and the covariance of their logs. Both are NaN for a table without a fit."""

    _axes = ("age",)

    rates: Floats
    log_covariance: Floats

    @property
    def log_standard_error(self) -> Floats:
        return np.sqrt(np.diagonal(self.log_covariance, axis1=-2, axis2=-1))

    def _columns(self) -> dict[str, Any]:
        return {"rates": self.rates, "log_standard_error": self.log_standard_error}


def topals(
    deaths: ArrayLike, exposure: ArrayLike, standard_rates: ArrayLike, ages: ArrayLike
) -> FittedRates:
    """ln m = ln standard + B a, by Poisson likelihood less the sum of squared differences of a.

    B has knots at 0, 1, 10, 20, 40, 70 and the last of `ages`, which for age groups are their middles
    (de Beer, 2012; Gonzaga and Schmertmann, 2016). A table without deaths has no fit.
    """
    d, n, standard = deaths_and_exposure(deaths, exposure, standard_rates=standard_rates)
    x = rising_ages(ages, d.shape[-1])
    basis = hat_basis(x, np.array([*(knot for knot in KNOTS if knot < x[-1]), x[-1]]))
    differences = np.diff(np.eye(basis.shape[1]), axis=0)
    expected = n * standard
    d = np.where(expected > 0, d, 0.0)
    usable = (d.sum(axis=-1) > 0) & np.isfinite(expected).all(axis=-1)
    fit = poisson_mode(d[usable], expected[usable], basis, 2 * differences.T @ differences)
    rates, covariance = np.full(d.shape, np.nan), np.full((*d.shape, x.size), np.nan)
    rates[usable] = np.where(
        fit.converged[:, None], standard[usable] * np.exp(fit.coefficients @ basis.T), np.nan
    )
    covariance[usable] = basis @ fit.covariance @ basis.T
    return FittedRates(rates, covariance)._labelled(age=x)
