"""How far each age's rate stands from a model, now and in the years ahead.

The ratio of deaths to fitted deaths is a level that wanders and has a fading trend of its own, seen
through Poisson noise and some more. A Kalman filter follows it for each set of variances on a grid,
and the results are averaged by likelihood. So a large population starts from about its last rates,
and a small one from the fit.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from twmort.methods.arrays import Floats
from twmort.methods.mortality_fit import MortalityFit

# Variances: of a year's change in the level, of the trend, and of passing noise.
_WANDER, _TREND, _NOISE = (
    each.reshape(-1, 1) ** 2
    for each in np.meshgrid(
        [0.003, 0.01, 0.025, 0.06], [0.002, 0.006, 0.015, 0.04], [0.005, 0.025, 0.1]
    )
)
# The share of a trend that is left after a year.
_FADING = 0.95
# Against a reference that shares its changes, a population has this share of those variances.
_RELATIVE = 0.2
_BREAK = 0.3**2
_AT_FIRST = 0.5**2


@dataclass(frozen=True)
class Departures:
    """On the log scale: `level` and its yearly `trend` by age, and by step ahead and age, the mean square
    error of keeping the level."""

    level: Floats
    trend: Floats
    variance: Floats


def departures(fit: MortalityFit, horizon: int) -> Departures:
    data, ones = fit.data, np.ones((len(_WANDER), fit.data.ages.size))
    share = 1 if fit.reference is None else _RELATIVE
    wander, trends, noise = share * _WANDER, share * _TREND, share * _NOISE
    fitted = data.weights * fit.fitted_deaths
    seen = fitted > 1e-12
    sampling = 1 / np.where(seen, fitted, 1.0)
    observed = data.weights * data.deaths * sampling
    renewed = trends * (1 - _FADING**2)
    level, trend, score = ones, 0 * ones, 0 * ones
    # The variances of the level and of the trend, and their covariance.
    p, r, c = _AT_FIRST * ones, trends * ones, 0 * ones
    for t in range(data.fitted_years.argmax(), data.years.size):
        level, trend = level + trend, _FADING * trend
        p, r, c = (
            p + 2 * c + r + wander + _BREAK * (data.years[t] in data.breaks),
            _FADING**2 * r + renewed,
            _FADING * (c + r),
        )
        total, error = p + noise + sampling[t], observed[t] - level
        precision = seen[t] / total
        score = score - seen[t] * np.log(total) - error**2 * precision
        level, trend = level + p * precision * error, trend + c * precision * error
        p, r, c = p - p * p * precision, r - c * c * precision, c - p * c * precision
    weights = scipy.special.softmax(score / 2, axis=0)
    mean = (weights * level).sum(axis=0)
    ahead = np.arange(1, horizon + 1)[:, None, None]
    carried = (1 - _FADING**ahead) / (1 - _FADING)
    later = np.cumsum(carried**2, axis=0) - carried**2
    variance = p + 2 * carried * c + carried**2 * r + later * renewed + ahead * wander + noise
    variance += (level + carried * trend - mean) ** 2
    mean = np.maximum(mean, 0.05)
    # Excluded years at the end have faded it.
    pace = (weights * trend).sum(axis=0) / mean / _FADING ** data.fitted_years[::-1].argmax()
    return Departures(np.log(mean), pace, (weights * variance).sum(axis=1))
