"""Life tables from graduated death rates, and their sampling error."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import (
    common_shape,
    counts,
    function,
    generator,
    numbers,
    sexes,
    whole_number,
)
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.at_risk import rates_by_age
from twmort.methods.columns import LifeTable, probability_of, table_of, years_lived_by_the_dead

_STEP = 1e-5


def table_from_rates(rates: ArrayLike, ages: ArrayLike, sex: ArrayLike = "both") -> LifeTable:
    """On the conventions of `chiang_table`, closed with e = 1/m. NaN if the open group's rate is zero.

    Where a rate is so high that all die in a closed group, they too live 1/m years, not half of it.
    """
    m, grid = rates_by_age(rates, ages)
    closed = m[..., :-1]
    lived = np.minimum(years_lived_by_the_dead(closed, grid, sex), ratio(1.0, closed, np.inf))
    return table_of(
        probability_of(closed, np.diff(grid), lived), grid, lived, ratio(1.0, m[..., -1])
    )


def life_expectancy_from_rates(
    rates: ArrayLike, ages: ArrayLike, sex: ArrayLike = "both"
) -> Floats:
    """That column of `table_from_rates` alone, in a fraction of the time and in the rates' precision."""
    return expectancy_of(*rates_by_age(rates, ages, single=True), sex)


def expectancy_of(rates: Floats, grid: Ints, sex: ArrayLike) -> Floats:
    """`life_expectancy_from_rates`, for a model's own rates, which may run wild in a trial or a draw."""
    by_age = np.ascontiguousarray(np.moveaxis(rates, -1, 0))
    expectancy = np.empty_like(by_age)
    expectancy[-1] = ratio(1.0, by_age[-1])
    for x, width in reversed(list(enumerate(np.diff(grid).tolist()))):
        m = by_age[x]
        lived = width / 2 if x else years_lived_by_the_dead(m[..., None], grid[:2], sex)[..., 0]
        # The years lived in the group by each who enters it, which is q / m.
        years = width / np.maximum(1 + (width - lived) * m, width * m)
        expectancy[x] = years + np.maximum(1 - m * years, 0) * expectancy[x + 1]
    return np.moveaxis(expectancy, 0, -1)


def delta_standard_error(
    rates: ArrayLike, log_covariance: ArrayLike, ages: ArrayLike, sex: ArrayLike = "both"
) -> Floats:
    """Of life expectancy at each age, from the covariance of the log rates (ages by ages)."""
    m, grid = rates_by_age(rates, ages)
    covariance, each_sex = numbers("log_covariance", log_covariance), sexes(sex, m.shape[:-1])
    if covariance.shape[-2:] != (grid.size, grid.size):
        raise ValueError(f"log_covariance must be {grid.size} by {grid.size}, as there are ages")
    common_shape(rates=m.shape[:-1], log_covariance=covariance.shape[:-2])
    numbers("the diagonal of log_covariance", np.diagonal(covariance, axis1=-2, axis2=-1), 0)
    nudged = m[..., None, :] * np.exp(_STEP * np.eye(m.shape[-1]))
    centre = expectancy_of(m, grid, each_sex)[..., None, :]
    slopes = (expectancy_of(nudged, grid, each_sex[..., None]) - centre) / _STEP
    return np.sqrt(np.maximum((slopes * (covariance @ slopes)).sum(axis=-2), 0.0))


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
    shape = whole_number("draws", draws, 1), *mean.shape
    drawn = generator("random", random).poisson(np.nan_to_num(mean), shape)
    values = function("estimate", estimate)(np.where(np.isnan(mean), np.nan, drawn))
    given = np.isfinite(values)
    count, values = given.sum(axis=0), np.where(given, values, 0.0)
    errors = (values - ratio(values.sum(axis=0), count, empty=0.0)) * given
    return np.asarray(np.sqrt(ratio((errors**2).sum(axis=0), np.maximum(count - 1, 0))))
