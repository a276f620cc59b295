"""How well a forecast's model fits, and how close the forecast came."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.arguments import aligned, is_missing, number, numbers, whole_number
from twmort.methods.results import Result

_GRADES = ((10, "highly_accurate"), (20, "good"), (50, "reasonable"))


@dataclass(frozen=True)
class LjungBox(Result):
    """A small `p_value` says that the residuals are serially correlated."""

    statistic: float
    degrees_of_freedom: int
    p_value: float


def ljung_box(residuals: ArrayLike, lag: int, fitted_coefficients: int = 0) -> LjungBox:
    """Q = n (n + 2) sum of r[j]^2 / (n - j) to `lag`, on lag - p - q degrees of freedom.

    Missing residuals keep their place, and as in R the autocovariance at j is divided by the number
    of complete pairs plus j. statsmodels' test cannot do that. NaN if too few remain, none varies,
    or some lag has no pair, as when the residuals are five years apart.
    """
    values = numbers("residuals", residuals)
    if values.ndim != 1:
        raise ValueError(f"residuals must be one series, but has shape {values.shape}")
    lag = whole_number("lag", lag, 0)
    fitted_coefficients = whole_number("fitted_coefficients", fitted_coefficients, 0)
    n, freedom = int((~np.isnan(values)).sum()), lag - fitted_coefficients
    if freedom < 1 or n <= lag or np.nanmax(values) == np.nanmin(values):
        return LjungBox(np.nan, freedom, np.nan)
    centred = values - np.nanmean(values)
    products = [centred[j:] * centred[: centred.size - j] for j in range(lag + 1)]
    if any(np.isnan(each).all() for each in products):
        return LjungBox(np.nan, freedom, np.nan)
    covariances = np.array(
        [np.nansum(p) / ((~np.isnan(p)).sum() + j) for j, p in enumerate(products)]
    )
    statistic = (
        n * (n + 2) * ((covariances[1:] / covariances[0]) ** 2 / (n - np.arange(1, lag + 1))).sum()
    )
    return LjungBox(float(statistic), freedom, float(scipy.special.chdtrc(freedom, statistic)))


def mape(forecast: ArrayLike, actual: ArrayLike) -> float:
    """Mean of |forecast - actual| / actual, in per cent, over the cells with an actual above zero."""
    predicted, truth = aligned(
        forecast=numbers("forecast", forecast), actual=numbers("actual", actual)
    )
    scored = truth > 0
    return (
        float(100 * np.abs(predicted[scored] / truth[scored] - 1).mean())
        if scored.any()
        else np.nan
    )


def mape_grade(percent: float) -> str | None:
    """Lewis's (1982) scale, with bounds at 10, 20 and 50%. None if there is no MAPE."""
    if is_missing(percent) or np.isnan(numbers("percent", percent)).all():
        return None
    percent = number("percent", percent, 0)
    return next((grade for bound, grade in _GRADES if percent < bound), "inaccurate")
