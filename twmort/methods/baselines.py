"""Expected deaths from a baseline period, with limits for any sum of periods.

Each function takes one series of equally spaced periods, and `fitted`, which marks those of the
baseline. A period with a NaN among its inputs is not fitted, and has no expected deaths if the NaN
is in a term. A fit that the data do not determine is None.

Given one `memory`, series that differ only outside their baseline are fitted once.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.arguments import (
    confidence_level,
    flags,
    instance,
    numbers,
    one_each,
    positive,
    whole_numbers,
    with_axes,
)
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.intervals import Estimate
from twmort.methods.remembered import Memory
from twmort.methods.results import Result

# Taiwan's age-adjusted death rate left its ten-year trends like a random walk with this standard
# deviation after a year (yearly deaths, 1976-2012). One baseline is too short to show it.
DRIFT = 0.01
# The ridge on the effect of cold, as a standard deviation: studies find about 2% for each degree.
COLD_EFFECT = 0.02
# Any other weather term stays only if it raises deaths by this many standard errors.
HELPFUL_T = 2.0

_SPARE_PERIODS = 6
_MOST_CORRELATION = 0.95
_COLLINEAR = 1e-10
_ITERATIONS = 50


@dataclass(frozen=True)
class Baseline(Result):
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

    def limits(self, members: ArrayLike, confidence: float = 0.95) -> Estimate:
        """For each row of `members` (sum by period), the deaths to be expected in those periods.

        Counts have their limits on the square-root scale, where their skew is all but gone.
        """
        members, confidence = flags("members", members), confidence_level(confidence)
        if members.shape[1:] != self.expected.shape:
            raise ValueError(
                f"members must have a row for each sum, of {self.expected.size} periods"
            )
        at = np.flatnonzero(members.any(axis=0))
        shared, scatter = self.shared[at], self.scatter[at]
        covariance = shared @ shared.T
        covariance += scatter[:, None] * scatter * _correlations(at, self.correlation)
        covariance += np.diag(self.chance[at])
        if (years := self.years_outside[at]).any():
            walk = np.minimum.outer(np.abs(years), np.abs(years)) * (years[:, None] * years > 0)
            covariance += np.outer(self.drift[at], self.drift[at]) * walk
        covariance[np.isnan(covariance)] = 0
        weights, value = members[:, at].astype(float), sum_of(self.expected, members)
        variance = ((weights @ covariance) * weights).sum(axis=-1)
        quantile = scipy.special.stdtrit(self.freedom, 0.5 + confidence / 2)
        margin = quantile * np.sqrt(np.maximum(variance, 0))
        if not self.is_count:
            return Estimate(value, value - margin, value + margin)
        half = ratio(margin, 2 * value)
        return Estimate(value, value * np.maximum(1 - half, 0) ** 2, value * (1 + half) ** 2)

    def _labels(self) -> dict[str, Any]:
        return {"period": None}

    def _columns(self) -> dict[str, Any]:
        each = self.limits(np.eye(self.expected.size, dtype=bool))
        return {"expected": self.expected, "lower": each.lower, "upper": each.upper}


@dataclass(frozen=True)
class _Fit:
    """All that the baseline's own periods decide. Each later year asks for the same fit again.

    `root` has the coefficients' covariance as its outer product. `spread` is the size of the
    serially correlated errors, but for counts it is `peak_spread` around the `crest`.
    """

    coefficients: Floats
    standard_errors: Floats
    root: Floats
    freedom: int
    correlation: float
    spread: float
    peak_spread: float = 0.0
    crest: float = 0.0


def sum_of(values: Floats, members: Flags) -> Floats:
    """Sum over each row's periods; NaN if one of them is missing."""
    return np.where(members, values, 0.0).sum(axis=-1)


def linear_baseline(
    deaths: ArrayLike,
    design: ArrayLike,
    fitted: ArrayLike,
    length: ArrayLike = 1.0,
    memory: Memory | None = None,
) -> Baseline | None:
    """Least squares of deaths / length on the design's columns, with AR(1) errors for the limits.

    Where a line runs below zero, no deaths are expected.
    """
    d, marked = _series(deaths, fitted)
    lengths = one_each("length", positive("length", length), d.size, "deaths")
    columns = with_axes("design", _by_period("design", design, d.size), "period", "term")
    return _linear(d, columns, marked, lengths, memory)


def _series(deaths: ArrayLike, fitted: ArrayLike) -> tuple[Floats, Flags]:
    d = with_axes("deaths", numbers("deaths", deaths, 0), "period", leading=False)
    return d, one_each("fitted", flags("fitted", fitted), d.size, "deaths")


def _memory(memory: Memory | None) -> Memory:
    return Memory() if memory is None else instance("memory", memory, Memory)


def _by_period(name: str, value: ArrayLike, periods: int) -> Floats:
    """By period and term. A single series is one term."""
    columns = numbers(name, value)
    if columns.ndim not in (1, 2) or len(columns) != periods:
        raise ValueError(f"{name} must have a row for each of the {periods} periods of deaths")
    return columns if columns.ndim == 2 else columns[:, None]


def _month_effects(month: ArrayLike, periods: int) -> Floats:
    months = one_each("month", whole_numbers("month", month, 0, 12), periods, "deaths")
    if 0 in months and 12 in months:
        raise ValueError("month must run from 1 to 12, or from 0 to 11")
    return np.asarray(np.eye(12)[months - 1])


def _linear(
    deaths: Floats, design: Floats, fitted: Flags, length: Floats, memory: Memory | None = None
) -> Baseline | None:
    at = np.flatnonzero(fitted & np.isfinite(deaths + length + design.sum(axis=-1)))
    fit = _memory(memory).call(_linear_fit, design[at], (deaths / length)[at], at - at[:1])
    if fit is None:
        return None
    none = np.zeros(len(deaths))
    return Baseline(
        np.maximum(length * (design @ fit.coefficients), 0),
        fit.coefficients,
        fit.standard_errors,
        fit.freedom,
        length[:, None] * design @ fit.root,
        length * fit.spread,
        fit.correlation,
        chance=none,
        drift=none,
        years_outside=none,
    )


def _linear_fit(x: Floats, y: Floats, at: Ints) -> _Fit | None:
    inverse = _inverse(x, np.ones(len(at)))
    if inverse is None:
        return None
    coefficients, freedom = inverse @ x.T @ y, len(at) - x.shape[1]
    residuals = y - x @ coefficients
    variance = residuals @ residuals / freedom
    correlation = _serial_correlation(residuals, at, float(np.mean(residuals**2)))
    covariance = variance * inverse @ x.T @ _correlations(at, correlation) @ x @ inverse
    errors = np.sqrt(np.diag(covariance))
    return _Fit(coefficients, errors, _root(covariance), freedom, correlation, np.sqrt(variance))


def given_baseline(deaths: Floats, expected: Floats, fitted: Flags, length: Floats) -> Baseline:
    """Expected deaths from somebody else's fit. Their errors on the baseline give the limits.

    The mean error is taken as the size of a bias that all periods share. Without a baseline to
    measure this on, the limits are NaN.
    """
    errors = _linear(deaths - expected, np.ones((len(deaths), 1)), fitted, length)
    if errors is None:
        none, empty = np.zeros(len(deaths)), np.zeros(0)
        return Baseline(expected, empty, empty, 0, none[:, None], none, 0.0, none, none, none)
    bias = length * errors.coefficients[0]
    return replace(errors, expected=expected, shared=np.column_stack([errors.shared, bias]))


def month_mean(
    deaths: ArrayLike, month: ArrayLike, fitted: ArrayLike, memory: Memory | None = None
) -> Baseline | None:
    """The mean count of the same calendar month."""
    d, marked = _series(deaths, fitted)
    return _linear(d, _month_effects(month, d.size), marked, np.ones(d.size), memory)


def trend_and_month(
    deaths: ArrayLike,
    days: ArrayLike,
    year: ArrayLike,
    month: ArrayLike,
    fitted: ArrayLike,
    memory: Memory | None = None,
) -> Baseline | None:
    """The Economist's baseline: deaths per day on the calendar year and an effect for each month."""
    d, marked = _series(deaths, fitted)
    years = one_each("year", numbers("year", year, 0, 9999, missing=False), d.size, "deaths")
    design = np.column_stack([_month_effects(month, d.size), years - years[0]])
    return _linear(
        d, design, marked, one_each("days", positive("days", days), d.size, "deaths"), memory
    )


def harmonics(time: Floats, count: int) -> Floats:
    """Sines and cosines of 1 to `count` cycles a year. `time` is in years."""
    angles = 2 * np.pi * np.outer(time, np.arange(1, count + 1))
    return np.column_stack([np.sin(angles), np.cos(angles)])


def count_baseline(
    deaths: ArrayLike,
    exposure: ArrayLike,
    time: ArrayLike,
    terms: ArrayLike,
    fitted: ArrayLike,
    memory: Memory | None = None,
) -> Baseline | None:
    """log E(deaths) = log exposure + a + b time + terms c, by Poisson quasi-likelihood.

    The variance is m + (s m)^2 for a mean m. The second part is AR(1), and s is larger where the
    baseline shows it to be: in the quarter of the year in which deaths peak. The fit's covariance
    is the sandwich under that variance. Coefficients are a, b, and then c. `time` is in years,
    and `exposure` may be on any scale.
    """
    deaths, fitted = _series(deaths, fitted)
    exposure = one_each("exposure", numbers("exposure", exposure, 0), deaths.size, "deaths")
    time = one_each("time", numbers("time", time, missing=False), deaths.size, "deaths")
    if (np.diff(time) <= 0).any():
        raise ValueError("time must rise from each period to the next")
    terms = _by_period("terms", terms, deaths.size)
    return _count(deaths, exposure, time, terms, fitted, memory, np.zeros(terms.shape[1]))


def _count(
    deaths: Floats,
    exposure: Floats,
    time: Floats,
    terms: Floats,
    fitted: Flags,
    memory: Memory | None,
    ridge: Floats,
) -> Baseline | None:
    """`ridge` is, for each term, one over the variance of a normal prior around zero."""
    at = np.flatnonzero(fitted & np.isfinite(deaths + terms.sum(axis=-1)) & (exposure > 0))
    if not deaths[at].sum() > 0:
        return None
    design = np.column_stack([np.ones(len(time)), time - time[at].mean(), terms])
    fit = _memory(memory).call(
        _count_fit, design[at], deaths[at], exposure[at], time[at], at - at[0], ridge
    )
    if fit is None:
        return None
    expected = exposure * np.exp(design @ fit.coefficients)
    return Baseline(
        expected,
        fit.coefficients,
        fit.standard_errors,
        fit.freedom,
        expected[:, None] * design @ fit.root,
        np.where(_peak_quarter(time, fit.crest), fit.peak_spread, fit.spread) * expected,
        fit.correlation,
        chance=expected,
        drift=DRIFT * expected,
        years_outside=time - np.clip(time, time[at[0]], time[at[-1]]),
        is_count=True,
    )


def _count_fit(
    x: Floats, y: Floats, exposure: Floats, time: Floats, at: Ints, ridge: Floats
) -> _Fit | None:
    coefficients = _poisson_coefficients(x, y, exposure)
    if coefficients is None:
        return None
    mean = exposure * np.exp(x @ coefficients)
    inverse = _inverse(x, mean)
    if inverse is None:
        return None

    freedom, rate = len(at) - x.shape[1], y / exposure
    # Scaled up for what the fit has taken out of them.
    errors = (y / mean - 1) * np.sqrt(len(at) / freedom)
    beyond_chance = errors**2 - 1 / mean
    crest = float(np.angle((rate - rate.mean()) @ np.exp(2j * np.pi * time)))
    peak = _peak_quarter(time, crest)
    pooled = max(float(beyond_chance.mean()), 0.0)
    # Ten winters say little about their own variance, so each season keeps a year of the pool.
    prior = np.ptp(at) / np.ptp(time)
    at_peak, off_peak = (
        np.sqrt(max((own.sum() + prior * pooled) / (len(own) + prior), 0.0))
        for own in (beyond_chance[peak], beyond_chance[~peak])
    )
    correlation = _serial_correlation(errors, at, pooled)
    moved = x * (np.where(peak, at_peak, off_peak) * mean)[:, None]
    scores = x.T @ (x * mean[:, None]) + moved.T @ _correlations(at, correlation) @ moved
    covariance = inverse @ scores @ inverse
    # The prior is weighed against the sandwich, as the likelihood overstates what the months can tell.
    shrinking = np.linalg.inv(np.eye(len(inverse)) + covariance * np.append([0, 0], ridge))
    coefficients, covariance = shrinking @ coefficients, shrinking @ covariance
    errors, root = np.sqrt(np.diag(covariance)), _root(covariance)
    return _Fit(coefficients, errors, root, freedom, correlation, off_peak, at_peak, crest)


def count_baseline_with_weather(
    deaths: Floats,
    exposure: Floats,
    time: Floats,
    terms: Floats,
    fitted: Flags,
    weather: Floats,
    memory: Memory | None = None,
) -> tuple[Baseline | None, Flags]:
    """`count_baseline` with the first column of `weather`, any others that help, and which these are.

    The first is cold, whose effect is shrunk by a ridge. The columns are departures from the season's
    normal. Where one is NaN the period is taken as normal, and its scatter grows by what the weather
    could have done.
    """
    known = np.asarray(np.isfinite(weather).all(axis=-1))
    filled = np.where(known[:, None], weather, 0.0)
    kept = np.asarray((filled[fitted] != 0).any(axis=0))
    while kept.any():
        ridge = np.append(np.zeros(terms.shape[1]), (np.flatnonzero(kept) == 0) / COLD_EFFECT**2)
        every = np.column_stack([terms, filled[:, kept]])
        fit = _count(deaths, exposure, time, every, fitted, memory, ridge)
        if fit is None:
            break
        t = ratio(fit.coefficients, fit.standard_errors, empty=0.0)[-kept.sum() :]
        t[: int(kept[0])] = np.inf
        if t.min() >= HELPFUL_T:
            effects = fit.coefficients[-kept.sum() :]
            unseen = np.std(filled[fitted & known][:, kept] @ effects) * fit.expected * ~known
            return replace(fit, scatter=np.hypot(fit.scatter, unseen)), kept
        kept[np.flatnonzero(kept)[t.argmin()]] = False
    return count_baseline(deaths, exposure, time, terms, fitted, memory), np.zeros_like(kept)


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


def _peak_quarter(time: Floats, crest: float) -> Flags:
    """The periods within an eighth of a year of the yearly wave's crest, which is an angle."""
    return np.asarray(np.cos(2 * np.pi * time - crest) > np.cos(np.pi / 4))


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
