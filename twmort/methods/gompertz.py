"""Gompertz's law of mortality: the hazard rises exponentially with age."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_points
from twmort.methods.arguments import aligned, numbers, with_axes
from twmort.methods.arrays import Flags, Floats, ratio
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.results import Result

_TOLERANCE = 1e-12
_MAX_ITERATIONS = 100


@dataclass(frozen=True)
class Gompertz(Result):
    """ln(hazard) = intercept + slope age. Both are NaN where the fit did not converge."""

    intercept: Floats
    slope: Floats
    converged: Flags

    def hazard(self, ages: ArrayLike) -> Floats:
        """The hazard per year at each age, on a new last axis."""
        return np.exp(self.intercept[..., None] + self.slope[..., None] * age_points(ages))


def gompertz_poisson(deaths: ArrayLike, exposure: ArrayLike, ages: ArrayLike) -> Gompertz:
    """Fit by maximum likelihood, with deaths Poisson around exposure times the hazard at `ages`.

    At the maximum, fitted and observed deaths have the same total and the same mean age. Newton's
    method finds the slope that equates the mean ages, and the total then gives the intercept. Deaths
    at an age without exposure are left out.
    """
    d, n = deaths_and_exposure(deaths, exposure)
    return gompertz_line(d, n, age_points(ages, d.shape[-1]))


def gompertz_line(d: Floats, n: Floats, points: Floats) -> Gompertz:
    """`gompertz_poisson`, for arrays that have been read."""
    centre = float(points.mean())
    d, x = np.where(n == 0, 0.0, d), points - centre
    observed_age = ratio(d @ x, d.sum(axis=-1))
    slope, step = np.zeros(d.shape[:-1]), np.full(d.shape[:-1], np.inf)
    for _ in range(_MAX_ITERATIONS):
        fitted = n * np.exp(slope[..., None] * x)
        share = ratio(fitted, fitted.sum(axis=-1, keepdims=True))
        mean = share @ x
        step = ratio(observed_age - mean, share @ x**2 - mean**2)
        slope = np.clip(slope + np.clip(step, -0.05, 0.05), -2.0, 2.0)
        if not (np.abs(step) > _TOLERANCE).any():
            break
    converged = (np.abs(step) <= _TOLERANCE) & ((n > 0).sum(axis=-1) >= 2)
    slope = np.where(converged, slope, np.nan)
    level = ratio(d.sum(axis=-1), (n * np.exp(slope[..., None] * x)).sum(axis=-1))
    return Gompertz(np.log(level) - slope * centre, slope, converged)


def gompertz_least_squares(hazard: ArrayLike, weights: ArrayLike, ages: ArrayLike) -> Gompertz:
    """Regress ln(hazard) on age by weighted least squares, as the 11th national life table does.

    slope = sum(w (x - mean x) ln hazard) / sum(w (x - mean x)^2), with the mean weighted too. An
    age whose hazard is not positive and finite gets weight 0. A fit needs two ages with weight.
    """
    rate = with_axes("hazard", numbers("hazard", hazard, infinite=True), "age")
    x = age_points(ages, rate.shape[-1], of="hazard")
    rate, given = aligned(hazard=rate, weights=numbers("weights", weights, 0))
    usable = np.isfinite(rate) & (rate > 0)
    w = np.where(usable, given, 0.0)
    y = np.log(np.where(usable, rate, 1.0))
    share = ratio(w, w.sum(axis=-1, keepdims=True))
    mean_age, mean_log = (share * x).sum(axis=-1), (share * y).sum(axis=-1)
    spread = x - mean_age[..., None]
    slope = ratio(
        (share * spread * (y - mean_log[..., None])).sum(axis=-1), (share * spread**2).sum(axis=-1)
    )
    converged = np.asarray(((w > 0).sum(axis=-1) >= 2) & np.isfinite(slope))
    slope = np.where(converged, slope, np.nan)
    return Gompertz(np.asarray(mean_log - slope * mean_age), slope, converged)
