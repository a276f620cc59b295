"""Life tables from graduated death rates, and their sampling error."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid
from twmort.methods.arguments import counts
from twmort.methods.arrays import Floats, ratio
from twmort.methods.columns import LifeTable, death_probability, life_table, years_lived_by_the_dead

_STEP = 1e-5


def table_from_rates(rates: ArrayLike, ages: ArrayLike, sex: ArrayLike = "both") -> LifeTable:
    """On the conventions of `chiang_table`, closed with e = 1/m. NaN if the open group's rate is zero."""
    (m,) = counts(rates=rates)
    grid = age_grid(ages, m.shape[-1])
    lived = years_lived_by_the_dead(m[..., :-1], grid, sex)
    return life_table(
        death_probability(m[..., :-1], np.diff(grid), lived), grid, lived, ratio(1.0, m[..., -1])
    )


def life_expectancy_from_rates(rates: Floats, ages: ArrayLike, sex: ArrayLike = "both") -> Floats:
    """That column of `table_from_rates` alone, in a fraction of the time and in the rates' precision."""
    grid = age_grid(ages, rates.shape[-1])
    by_age = np.ascontiguousarray(np.moveaxis(rates, -1, 0))
    expectancy = np.empty_like(by_age)
    expectancy[-1] = ratio(1.0, by_age[-1])
    for x, width in reversed(list(enumerate(np.diff(grid).tolist()))):
        m = by_age[x]
        lived = width / 2 if x else years_lived_by_the_dead(m[..., None], grid[:2], sex)[..., 0]
        q = np.minimum(width * m / (1 + (width - lived) * m), 1)
        expectancy[x] = lived * q + (1 - q) * (width + expectancy[x + 1])
    return np.moveaxis(expectancy, 0, -1)


def delta_standard_error(
    rates: ArrayLike, log_covariance: ArrayLike, ages: ArrayLike, sex: ArrayLike = "both"
) -> Floats:
    """Of life expectancy at each age, from the covariance of the log rates (ages by ages)."""
    m = np.asarray(rates, float)
    nudged = m[..., None, :] * np.exp(_STEP * np.eye(m.shape[-1]))
    centre = life_expectancy_from_rates(m, ages, sex)[..., None, :]
    slopes = (life_expectancy_from_rates(nudged, ages, np.asarray(sex)[..., None]) - centre) / _STEP
    return np.sqrt(
        np.maximum((slopes * (np.asarray(log_covariance, float) @ slopes)).sum(axis=-2), 0.0)
    )


def bootstrap_standard_error(
    estimate: Callable[[Floats], Floats],
    expected_deaths: ArrayLike,
    random: np.random.Generator,
    draws: int = 100,
) -> Floats:
    """The spread of `estimate(deaths)` over Poisson draws around the fitted deaths.

    The draws are on a new first axis, and those that give no figure are left out. This measures
    sampling error only, not the bias of a graduation.
    """
    (mean,) = counts(expected_deaths=expected_deaths)
    values = estimate(random.poisson(np.nan_to_num(mean), (draws, *mean.shape)).astype(float))
    given = np.isfinite(values)
    count, values = given.sum(axis=0), np.where(given, values, 0.0)
    errors = (values - ratio(values.sum(axis=0), count, empty=0.0)) * given
    return np.asarray(np.sqrt(ratio((errors**2).sum(axis=0), np.maximum(count - 1, 0))))
