"""How well a forecast's model fits, and how close the forecast came."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

_GRADES = ((10, "highly_accurate"), (20, "good"), (50, "reasonable"))


@dataclass(frozen=True)
class LjungBox:
    statistic: float
    degrees_of_freedom: int
    p_value: float


def ljung_box(residuals: ArrayLike, lag: int, fitted_coefficients: int = 0) -> LjungBox:
    """Q = n (n + 2) sum of r[j]^2 / (n - j) to `lag`, on lag - p - q degrees of freedom.

    Missing residuals keep their place, and as in R the autocovariance at j is divided by the number
    of complete pairs plus j. statsmodels' test cannot do that. NaN if too few remain, or none varies.
    """
    values = np.asarray(residuals, float)
    n, freedom = int((~np.isnan(values)).sum()), lag - fitted_coefficients
    if freedom < 1 or n <= lag or np.nanmax(values) == np.nanmin(values):
        return LjungBox(np.nan, freedom, np.nan)
    centred = values - np.nanmean(values)
    products = [centred[j:] * centred[: centred.size - j] for j in range(lag + 1)]
    covariances = np.array(
        [np.nansum(p) / ((~np.isnan(p)).sum() + j) for j, p in enumerate(products)]
    )
    statistic = (
        n * (n + 2) * ((covariances[1:] / covariances[0]) ** 2 / (n - np.arange(1, lag + 1))).sum()
    )
    return LjungBox(float(statistic), freedom, float(scipy.special.chdtrc(freedom, statistic)))


def mape(forecast: ArrayLike, actual: ArrayLike) -> float:
    """Mean of |forecast - actual| / actual, in per cent, over the cells with an actual above zero."""
    predicted, truth = np.broadcast_arrays(np.asarray(forecast, float), np.asarray(actual, float))
    scored = truth > 0
    return (
        float(100 * np.abs(predicted[scored] / truth[scored] - 1).mean())
        if scored.any()
        else np.nan
    )


def mape_grade(percent: float) -> str | None:
    """Lewis's (1982) scale, with bounds at 10, 20 and 50%. None if there is no MAPE."""
    if np.isnan(percent):
        return None
    return next((grade for bound, grade in _GRADES if percent < bound), "inaccurate")
