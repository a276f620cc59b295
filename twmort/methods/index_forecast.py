"""Forecasts of one yearly series, such as Lee-Carter's k.

A year that is excluded or missing is NaN and keeps its place on the calendar, so the first step
ahead is the year after the series' last place. `closed_up` deletes such years instead.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arrays import Floats
from twmort.methods.intervals import Estimate, normal_quantile

# A reverting series closes at least this share of its distance from its mean in a year.
_LEAST_REVERSION = 0.01


class CannotForecast(ValueError):
    """The series does not allow the forecast. The message says why, in a user's words."""


@dataclass(frozen=True)
class IndexForecast:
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
            self.process_covariance + parameter_uncertainty * self.parameter_covariance
        )
        margin = normal_quantile(confidence) * np.sqrt(variance)
        return Estimate(self.mean, self.mean - margin, self.mean + margin)

    def simulate(
        self, random: np.random.Generator, draws: int, normals: Floats | None = None
    ) -> Floats:
        """Paths by draw and step, from a multivariate t. Give `normals` to correlate two series."""
        if normals is None:
            normals = random.standard_normal((draws, self.mean.size))
        covariance = self.process_covariance + self.parameter_covariance
        jitter = (1e-12 * np.trace(covariance) + 1e-300) * np.eye(self.mean.size)
        scale = np.sqrt(
            self.degrees_of_freedom / random.chisquare(self.degrees_of_freedom, (draws, 1))
        )
        return self.mean + scale * (normals @ np.linalg.cholesky(covariance + jitter).T)


IndexMethod = Callable[[Floats, int], IndexForecast]


def closed_up(series: ArrayLike) -> Floats:
    """The series without its missing years, as Lin, Liu and Liu fit it.

    The first step ahead is then one after the last year that remains.
    """
    values = np.asarray(series, float)
    return values[~np.isnan(values)]


def random_walk(series: ArrayLike, horizon: int) -> IndexForecast:
    """With drift (last - first) / n over the n years between them, and variance s2 h (1 + h / n).

    A step across g years has variance g s2.
    """
    values, known = observed(series, horizon, 3)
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


def reverting(series: ArrayLike, horizon: int) -> IndexForecast:
    """An AR(1) about zero, for Li and Lee's own factors, with its coefficient held in [0, 0.99].

    Least squares underrates the coefficient c by about (1 + 3c) / n (Kendall, 1954), which is added.
    """
    values, known = observed(series, horizon, 3)
    before, after = values[:-1], values[1:]
    paired = ~np.isnan(before + after)
    pairs = int(paired.sum())
    if pairs < 2:
        raise CannotForecast("it has too few consecutive years")
    squares = max((before[paired] ** 2).sum(), 1e-300)
    plain = (before * after)[paired].sum() / squares
    c = float(np.clip(plain + (1 + 3 * plain) / pairs, 0.0, 1 - _LEAST_REVERSION))
    residuals = np.append(np.nan, after - c * before)
    variance = np.nansum(residuals**2) / (pairs - 1)
    ahead = values.size - known[-1] + np.arange(horizon)
    shared = (1 - c ** (2 * np.minimum.outer(ahead, ahead))) / (1 - c**2)
    slope = ahead * c ** (ahead - 1) * values[known[-1]]
    return IndexForecast(
        "ar(1)",
        c**ahead * values[known[-1]],
        variance * shared * c ** np.abs(np.subtract.outer(ahead, ahead)),
        min(variance / squares, (1 - c**2) / pairs) * np.outer(slope, slope),
        residuals,
        pairs - 1,
        {"ar1": c, "variance": variance},
        1,
    )


def observed(series: ArrayLike, horizon: int, fewest: int) -> tuple[Floats, np.ndarray]:
    """The series, and the places at which it has a value."""
    values = np.asarray(series, float)
    if values.ndim != 1 or np.isinf(values).any() or horizon < 1:
        raise ValueError("give one series of finite numbers or NaN, and a horizon of at least 1")
    known = np.flatnonzero(~np.isnan(values))
    if known.size < fewest:
        raise CannotForecast(f"it has {known.size} usable years, and the method needs {fewest}")
    return values, known
