"""Expected deaths from a baseline period, with limits for any sum of periods.

Each function takes one series of equally spaced periods, and `fitted`, which marks those of the
baseline. A period with a NaN among its inputs is not fitted, and has no expected deaths if the NaN
is in a term. A fit that the data do not determine is None.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.intervals import Estimate

# Taiwan's age-adjusted death rate left its ten-year trends like a random walk with this standard
# deviation after a year (yearly deaths, 1976-2012). One baseline is too short to show it.
DRIFT = 0.01
# A weather term stays if it raises deaths by this many standard errors.
HELPFUL_T = 2.0

_SPARE_PERIODS = 6
_MOST_CORRELATION = 0.95
_COLLINEAR = 1e-10
_ITERATIONS = 50


@dataclass(frozen=True)
class Baseline:
    """Expected deaths, and four independent parts of their error as a forecast.

    `shared` (period by parameter) has the fit's covariance as its outer product. `scatter` is the
    standard deviation of departures that are `correlation` to the power of their distance.
    `chance` is the variance of those that are independent. `drift` is each period's exposure to a
    random walk, which has run for `years_outside` the baseline (negative before it).
    """

    expected: Floats
    coefficients: Floats
    standard_errors: Floats
    freedom: int
    shared: Floats
    scatter: Floats
    correlation: float
    chance: Floats
    drift: Floats
    years_outside: Floats
    is_count: bool = False

    def limits(self, members: Flags, confidence: float = 0.95) -> Estimate:
        """For each row of `members` (sum by period), the deaths to be expected in those periods.

        Counts have their limits on the square-root scale, where their skew is all but gone.
        """
        at = np.flatnonzero(members.any(axis=0))
        years = self.years_outside[at]
        walk = np.minimum.outer(np.abs(years), np.abs(years)) * (np.outer(years, years) > 0)
        covariance = (
            self.shared[at] @ self.shared[at].T
            + np.outer(self.scatter[at], self.scatter[at]) * _correlations(at, self.correlation)
            + np.diag(self.chance[at])
            + np.outer(self.drift[at], self.drift[at]) * walk
        )
        weights, value = members[:, at].astype(float), sum_of(self.expected, members)
        variance = ((weights @ np.nan_to_num(covariance)) * weights).sum(axis=-1)
        margin = stdtrit(self.freedom, 0.5 + confidence / 2) * np.sqrt(np.maximum(variance, 0))
        if not self.is_count:
            return Estimate(value, value - margin, value + margin)
        half = ratio(margin, 2 * value)
        return Estimate(value, value * np.maximum(1 - half, 0) ** 2, value * (1 + half) ** 2)


def sum_of(values: Floats, members: Flags) -> Floats:
    """Sum over each row's periods; NaN if one of them is missing."""
    return np.where(members, values, 0.0).sum(axis=-1)


def linear_baseline(
    deaths: Floats, design: Floats, fitted: Flags, length: ArrayLike = 1.0
) -> Baseline | None:
    """Least squares of deaths / length on the design's columns, with AR(1) errors for the limits.

    Where a line runs below zero, no deaths are expected.
    """
    length = np.broadcast_to(np.asarray(length, float), deaths.shape)
    at = np.flatnonzero(fitted & np.isfinite(deaths + design.sum(axis=-1)))
    x, y = design[at], (deaths / length)[at]
    inverse = _inverse(x, np.ones(len(at)))
    if inverse is None:
        return None
    coefficients, freedom = inverse @ x.T @ y, len(at) - x.shape[1]
    residuals = y - x @ coefficients
    variance = residuals @ residuals / freedom
    correlation = _serial_correlation(residuals, at, float(np.mean(residuals**2)))
    covariance = variance * inverse @ x.T @ _correlations(at, correlation) @ x @ inverse
    none = np.zeros(len(deaths))
    return Baseline(
        np.maximum(length * (design @ coefficients), 0),
        coefficients,
        np.sqrt(np.diag(covariance)),
        freedom,
        length[:, None] * design @ _root(covariance),
        length * np.sqrt(variance),
        correlation,
        chance=none,
        drift=none,
        years_outside=none,
    )


def given_baseline(deaths: Floats, expected: Floats, fitted: Flags, length: Floats) -> Baseline:
    """Expected deaths from somebody else's fit. Their errors on the baseline give the limits.

    The mean error is taken as the size of a bias that all periods share. Without a baseline to
    measure this on, the limits are NaN.
    """
    errors = linear_baseline(deaths - expected, np.ones((len(deaths), 1)), fitted, length)
    if errors is None:
        none, empty = np.zeros(len(deaths)), np.zeros(0)
        return Baseline(expected, empty, empty, 0, none[:, None], none, 0.0, none, none, none)
    return replace(
        errors, expected=expected, shared=np.column_stack([errors.shared, errors.expected])
    )


def month_mean(deaths: Floats, month: ArrayLike, fitted: Flags) -> Baseline | None:
    """The mean count of the same calendar month."""
    return linear_baseline(deaths, np.eye(12)[np.asarray(month) - 1], fitted)


def trend_and_month(
    deaths: Floats, days: Floats, year: ArrayLike, month: ArrayLike, fitted: Flags
) -> Baseline | None:
    """The Economist's baseline: deaths per day on the calendar year and an effect for each month."""
    years = np.asarray(year, float)
    design = np.column_stack([np.eye(12)[np.asarray(month) - 1], years - years[0]])
    return linear_baseline(deaths, design, fitted, days)


def harmonics(time: Floats, count: int) -> Floats:
    """Sines and cosines of 1 to `count` cycles a year. `time` is in years."""
    angles = 2 * np.pi * np.outer(time, np.arange(1, count + 1))
    return np.column_stack([np.sin(angles), np.cos(angles)])


def count_baseline(
    deaths: Floats, exposure: Floats, time: Floats, terms: Floats, fitted: Flags
) -> Baseline | None:
    """log E(deaths) = log exposure + a + b time + terms c, by Poisson quasi-likelihood.

    The variance is m + (s m)^2 for a mean m. The second part is AR(1), and s is larger where the
    baseline shows it to be: in the quarter of the year in which deaths peak. The fit's covariance
    is the sandwich under that variance. Coefficients are a, b, and then c.
    """
    at = np.flatnonzero(fitted & np.isfinite(deaths + terms.sum(axis=-1)) & (exposure > 0))
    if not deaths[at].sum() > 0:
        return None
    design = np.column_stack([np.ones(len(time)), time - time[at].mean(), terms])
    x, y = design[at], deaths[at]
    coefficients = _poisson_coefficients(x, y, exposure[at])
    if coefficients is None:
        return None
    mean = exposure[at] * np.exp(x @ coefficients)
    inverse = _inverse(x, mean)
    if inverse is None:
        return None

    expected, freedom = exposure * np.exp(design @ coefficients), len(at) - x.shape[1]
    # Scaled up for what the fit has taken out of them.
    errors = (y / mean - 1) * np.sqrt(len(at) / freedom)
    beyond_chance = errors**2 - 1 / mean
    peak = _peak_quarter(time, at, y / exposure[at])
    pooled = max(float(beyond_chance.mean()), 0.0)
    spread = np.zeros(len(time))
    for season in (peak, ~peak):
        own = beyond_chance[season[at]]
        # Ten winters say little about their own variance, so each season keeps a year of the pool.
        prior = 1 / np.diff(time).mean()
        spread[season] = np.sqrt(max((own.sum() + prior * pooled) / (len(own) + prior), 0.0))
    correlation = _serial_correlation(errors, at, pooled)
    moved = x * (spread[at] * mean)[:, None]
    scores = x.T @ (x * mean[:, None]) + moved.T @ _correlations(at, correlation) @ moved
    covariance = inverse @ scores @ inverse
    return Baseline(
        expected,
        coefficients,
        np.sqrt(np.diag(covariance)),
        freedom,
        expected[:, None] * design @ _root(covariance),
        spread * expected,
        correlation,
        chance=expected,
        drift=DRIFT * expected,
        years_outside=time - np.clip(time, time[at[0]], time[at[-1]]),
        is_count=True,
    )


def count_baseline_with_weather(
    deaths: Floats, exposure: Floats, time: Floats, terms: Floats, fitted: Flags, weather: Floats
) -> tuple[Baseline | None, Flags]:
    """`count_baseline` with those columns of `weather` that help, and which they are.

    The columns are departures from the season's normal. Where one is NaN the period is taken as
    normal, and its scatter grows by what the weather could have done.
    """
    known = np.asarray(np.isfinite(weather).all(axis=-1))
    filled = np.where(known[:, None], weather, 0.0)
    kept = np.asarray((filled[fitted] != 0).any(axis=0))
    while kept.any():
        fit = count_baseline(
            deaths, exposure, time, np.column_stack([terms, filled[:, kept]]), fitted
        )
        if fit is None:
            break
        effects = fit.coefficients[-kept.sum() :]
        t = ratio(effects, fit.standard_errors[-kept.sum() :], empty=0.0)
        if t.min() >= HELPFUL_T:
            unseen = np.std(filled[fitted & known][:, kept] @ effects) * fit.expected * ~known
            return replace(fit, scatter=np.hypot(fit.scatter, unseen)), kept
        kept[np.flatnonzero(kept)[t.argmin()]] = False
    return count_baseline(deaths, exposure, time, terms, fitted), np.zeros_like(kept)


def _poisson_coefficients(x: Floats, deaths: Floats, exposure: Floats) -> Floats | None:
    """By Newton's method from least squares on the logarithms, in steps that cannot overshoot far."""
    inverse = _inverse(x, np.ones(len(x)))
    if inverse is None:
        return None
    coefficients = inverse @ (x.T @ np.log((deaths + 0.5) / exposure))
    for _ in range(_ITERATIONS):
        mean = exposure * np.exp(x @ coefficients)
        try:
            step = np.linalg.solve(x.T @ (x * mean[:, None]), x.T @ (deaths - mean))
        except np.linalg.LinAlgError:
            return None
        largest = np.abs(x @ step).max()
        coefficients += step / max(largest, 1.0)
        # The next step would be about the square of this one.
        if largest < 1e-5:
            return np.asarray(coefficients)
    return None


def _peak_quarter(time: Floats, at: Ints, rate: Floats) -> Flags:
    """The periods within an eighth of a year of the yearly wave's crest."""
    wave = np.exp(2j * np.pi * time)
    crest = np.angle((rate - rate.mean()) @ wave[at])
    return np.asarray(np.abs(np.angle(wave * np.exp(-1j * crest))) < np.pi / 4)


def _inverse(x: Floats, weights: Floats) -> Floats | None:
    """(X'WX)^-1, or None if there are too few periods or the columns are collinear."""
    gram = x.T @ (x * weights[:, None])
    length = np.sqrt(np.diag(gram))
    if len(x) < x.shape[1] + _SPARE_PERIODS or not (length > 0).all():
        return None
    unit = gram / np.outer(length, length)
    if np.linalg.eigvalsh(unit)[0] < _COLLINEAR:
        return None
    return np.asarray(np.linalg.inv(unit) / np.outer(length, length))


def _root(covariance: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)))


def _correlations(at: Ints, correlation: float) -> Floats:
    span = at[-1] - at[0] + 1 if len(at) else 0
    return (correlation ** np.arange(span))[np.abs(at[:, None] - at)]


def _serial_correlation(errors: Floats, at: Ints, variance: float) -> float:
    """Of neighbouring periods. It is never negative, which would narrow the limits of sums."""
    products = (errors[1:] * errors[:-1])[np.diff(at) == 1]
    if not len(products) or variance <= 0:
        return 0.0
    return float(np.clip(products.mean() / variance, 0, _MOST_CORRELATION))
