"""Forecasts of one yearly series, such as Lee-Carter's k.

A year that is excluded or missing is NaN and keeps its place on the calendar, so the first step
ahead is the year after the series' last place. `closed_up` deletes such years instead.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.arguments import flag, generator, numbers, one_each, whole_number
from twmort.methods.arrays import Floats, Ints
from twmort.methods.intervals import Estimate, normal_quantile
from twmort.methods.results import Result

# A reverting series' coefficient; its variance and its noise's, as shares of its mean square.
_REVERTING = [
    each.ravel()
    for each in np.meshgrid(
        [0.3, 0.6, 0.8, 0.9, 0.95, 0.98, 0.99],
        [0.01, 0.04, 0.15, 0.4, 1, 2.5],
        [0.001, 0.02, 0.1, 0.4],
    )
]
# Of the variance of a one-year step. Each pair is as likely as the next before the data are seen.
_NOISE_SHARES, _DRIFT_SHARES = (
    each.ravel() for each in np.meshgrid(np.arange(0.05, 1, 0.15), [0.0, 0.01, 0.04])
)
# The share of a change in the drift that is left after a year.
_FADING = 0.9


class CannotForecast(ValueError):
    """The series does not allow the forecast. The message says why, in a user's words."""


@dataclass(frozen=True)
class IndexForecast(Result):
    """`mean` by step ahead, with the covariances of its errors from new shocks and from the estimates.

    `residuals` are one-step errors by year, scaled to one variance, and NaN where there is none.
    `fitted_coefficients` is p + q, which a Ljung-Box test takes from its degrees of freedom.
    """

    method: str
    mean: Floats
    process_covariance: Floats
    parameter_covariance: Floats
    residuals: Floats
    degrees_of_freedom: int
    parameters: dict[str, float] = field(default_factory=dict)
    fitted_coefficients: int = 0

    def interval(self, confidence: float = 0.95, parameter_uncertainty: bool = True) -> Estimate:
        """Normal limits, which take the shocks' variance as known. `simulate` does not."""
        variance = np.diag(
            self.process_covariance
            + flag("parameter_uncertainty", parameter_uncertainty) * self.parameter_covariance
        )
        margin = normal_quantile(confidence) * np.sqrt(variance)
        return Estimate(self.mean, self.mean - margin, self.mean + margin)._labelled(
            **self._labels()
        )

    def _labels(self) -> dict[str, Any]:
        return {"step": np.arange(1, self.mean.size + 1)}

    def _columns(self) -> dict[str, Any]:
        limits = self.interval()
        return {
            "mean": self.mean,
            "lower": limits.lower,
            "upper": limits.upper,
            "method": self.method,
        }

    def simulate(
        self, random: np.random.Generator, draws: int, normals: ArrayLike | None = None
    ) -> Floats:
        """Paths by draw and step, from a multivariate t. Give `normals` to correlate two series."""
        random, draws = generator("random", random), whole_number("draws", draws, 1)
        shape = draws, self.mean.size
        z = random.standard_normal(shape) if normals is None else numbers("normals", normals)
        if z.shape != shape:
            raise ValueError(f"normals must be by draw and step, {shape}, not {z.shape}")
        covariance = self.process_covariance + self.parameter_covariance
        jitter = (1e-12 * np.trace(covariance) + 1e-300) * np.eye(self.mean.size)
        scale = np.sqrt(
            self.degrees_of_freedom / random.chisquare(self.degrees_of_freedom, (draws, 1))
        )
        return self.mean + scale * (z @ np.linalg.cholesky(covariance + jitter).T)


IndexMethod = Callable[[Floats, int], IndexForecast]


def closed_up(series: ArrayLike) -> Floats:
    """The series without its missing years, as Lin, Liu and Liu fit it.

    The first step ahead is then one after the last year that remains.
    """
    values = _series(series)
    return values[~np.isnan(values)]


def random_walk(series: ArrayLike, horizon: int) -> IndexForecast:
    """With drift (last - first) / n over the n years between them, and variance s2 h (1 + h / n).

    A step across g years has variance g s2.
    """
    values, known, horizon = observed(series, horizon, 3)
    gaps, span = np.diff(known), known[-1] - known[0]
    drift = (values[known[-1]] - values[known[0]]) / span
    residuals = np.full(values.size, np.nan)
    residuals[known[1:]] = (np.diff(values[known]) - gaps * drift) / np.sqrt(gaps)
    variance = np.nansum(residuals**2) / (gaps.size - 1)
    ahead = values.size - known[-1] + np.arange(horizon)
    return IndexForecast(
        "random_walk",
        values[known[-1]] + drift * ahead,
        variance * np.minimum.outer(ahead, ahead),
        variance / span * np.outer(ahead, ahead),
        residuals,
        gaps.size - 1,
        {"drift": drift, "drift_error": np.sqrt(variance / span), "variance": variance},
    )


def noisy_walk(series: ArrayLike, horizon: int) -> IndexForecast:
    """A random walk with drift that is seen through passing noise, such as a hard winter.

    The forecast is by generalised least squares. It is averaged over the noise's share of the
    variance, each share weighted by its restricted likelihood, so that uncertainty is carried too.
    The forecast keeps one drift, but its covariance allows for a drift that changes for a time.
    """
    values, known, horizon = observed(series, horizon, 4)
    times = np.append(known, values.size + np.arange(horizon)) - known[0]
    n, share = known.size, _NOISE_SHARES[:, None, None]
    levels = (1 - share) * np.minimum.outer(times, times) + share / 2 * np.eye(times.size)
    calendar = np.arange(times[-1])
    passed = (times[:, None] > calendar).astype(float)
    drifting = passed @ _FADING ** np.abs(np.subtract.outer(calendar, calendar)) @ passed.T
    levels = levels + _DRIFT_SHARES[:, None, None] * drifting
    # Steps between the known years, and from the last of them to each year ahead.
    steps = (
        np.eye(times.size)[1:] - np.eye(times.size)[np.minimum(np.arange(times.size - 1), n - 1)]
    )
    covariance, gaps = steps @ levels @ steps.T, steps @ times
    root = np.linalg.cholesky(covariance)
    whiten = np.linalg.inv(root[:, : n - 1, : n - 1])
    x, y = whiten @ gaps[: n - 1], whiten @ np.diff(values[known])
    information = (x * x).sum(axis=1)
    drift = (x * y).sum(axis=1) / information
    errors = y - drift[:, None] * x
    variance = np.maximum((errors**2).sum(axis=1) / (n - 2), 1e-300)
    fit = (
        np.log(np.einsum("sii->si", whiten)).sum(axis=1)
        - (np.log(information) + (n - 2) * np.log(variance)) / 2
    )
    weights = scipy.special.softmax(fit)

    carry, fresh = root[:, n - 1 :, : n - 1], root[:, n - 1 :, n - 1 :]
    means = drift[:, None] * gaps[n - 1 :] + np.einsum("shn,sn->sh", carry, errors)
    slopes = gaps[n - 1 :] - np.einsum("shn,sn->sh", carry, x)
    steady = scipy.special.softmax(np.where(_DRIFT_SHARES == 0, fit, -np.inf))
    mean, residuals = steady @ means, np.full(values.size, np.nan)
    residuals[known[1:]] = steady @ errors
    return IndexForecast(
        "noisy_walk",
        values[known[-1]] + mean,
        np.einsum("s,sij->ij", weights * variance, fresh @ fresh.transpose(0, 2, 1)),
        (weights * variance / information * slopes.T) @ slopes
        + (weights * (means - mean).T) @ (means - mean),
        residuals,
        n - 2,
        {
            "drift": steady @ drift,
            "noise_share": steady @ _NOISE_SHARES,
            "variance": steady @ variance,
        },
        1,
    )


def half_drift(series: ArrayLike, horizon: int) -> IndexForecast:
    """`noisy_walk` with half of its drift, and the other half added to the uncertainty.

    Single causes' trends last less well than that of all causes.
    """
    whole, (values, known, horizon) = noisy_walk(series, horizon), observed(series, horizon, 4)
    half = whole.parameters["drift"] / 2 * (values.size - known[-1] + np.arange(horizon))
    return replace(
        whole,
        method="half_drift",
        mean=whole.mean - half,
        parameter_covariance=whole.parameter_covariance + np.outer(half, half),
    )


def reverting(series: ArrayLike, horizon: int, sampling_variance: ArrayLike = 0.0) -> IndexForecast:
    """An AR(1) about zero that is seen through noise, for the own factors of Li and Lee.

    A Kalman filter's forecasts are averaged by likelihood over a grid of coefficients below one and
    of variances. Each year's `sampling_variance` is noise that the forecast does not carry.
    """
    values, known, horizon = observed(series, horizon, 4)
    sampling = one_each(
        "sampling_variance",
        numbers("sampling_variance", sampling_variance, 0),
        values.size,
        "series",
    )
    if np.isnan(sampling[known]).any():
        raise ValueError("sampling_variance must not be missing in a year that series has")
    size = max(float(np.mean(values[known] ** 2)), 1e-100)
    c, stationary, noise = _REVERTING[0], size * _REVERTING[1], size * _REVERTING[2]
    level, variance, fit = 0 * c, stationary, 0 * c
    errors = np.full((values.size, c.size), np.nan)
    for t, value in enumerate(values):
        level, variance = c * level, stationary + c**2 * (variance - stationary)
        if not np.isnan(value):
            total, error = variance + noise + sampling[t], value - level
            fit, errors[t] = fit - (np.log(total) + error**2 / total) / 2, error / np.sqrt(total)
            level, variance = level + variance / total * error, variance * (1 - variance / total)
    weights, ahead = scipy.special.softmax(fit), np.arange(1, horizon + 1)
    carried = c[:, None] ** ahead
    mean = weights @ (carried * level[:, None])
    lags = (weights * stationary) @ (carried / c[:, None])
    process = lags[np.abs(np.subtract.outer(ahead, ahead))] + weights @ noise * np.eye(horizon)
    spread = carried * level[:, None] - mean
    return IndexForecast(
        "reverting",
        mean,
        process + (weights * (variance - stationary) * carried.T) @ carried,
        (weights * spread.T) @ spread,
        errors @ weights,
        known.size - 1,
        {"ar1": weights @ c, "variance": weights @ (stationary * (1 - c**2))},
        1,
    )


def observed(series: ArrayLike, horizon: int, fewest: int) -> tuple[Floats, Ints, int]:
    """The series, the places at which it has a value, and the horizon."""
    values, horizon = _series(series), whole_number("horizon", horizon, 1)
    known = np.flatnonzero(~np.isnan(values))
    if known.size < fewest:
        raise CannotForecast(
            f"the series has {known.size} usable years, and the method needs {fewest}"
        )
    return values, known, horizon


def _series(series: ArrayLike) -> Floats:
    values = numbers("series", series)
    if values.ndim != 1:
        raise ValueError(f"series must be one row of numbers, but has shape {values.shape}")
    return values
