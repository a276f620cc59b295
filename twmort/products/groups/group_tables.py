"""From a graduation of age groups to life tables by single age, with intervals."""

from dataclasses import replace

import numpy as np

from twmort.methods.adjusted_tables import with_both_between
from twmort.methods.annual import with_infants_apart
from twmort.methods.arrays import Flags, Floats, Ints
from twmort.methods.chiang import chiang_table
from twmort.methods.columns import LifeTable
from twmort.methods.gompertz import gompertz_least_squares
from twmort.methods.intervals import normal_quantile
from twmort.methods.rate_tables import (
    bootstrap_standard_error,
    expectancy_of,
    life_expectancy_from_rates,
    table_from_rates,
)
from twmort.methods.ungroup import ungroup_deaths, ungroup_population
from twmort.products.counts import SEXES
from twmort.products.groups.group_methods import Evidence, Method

GOMPERTZ_FROM = 76
_FITTED_FROM, _OLDEST = 70, 120


def single_age_table(rates: Floats, exposure: Floats, grid: Ints, by_law: Flags) -> LifeTable:
    """Rates by table, sex and age group, split so that each group keeps its graduated deaths.

    The tables that go `by_law` follow Gompertz's from GOMPERTZ_FROM. Where the group has both sexes,
    their joint life expectancy is kept between theirs.
    """
    has_both = exposure.any(axis=-1).all()
    # An empty group still has a rate, which needs somebody to apply to.
    exposure = np.maximum(exposure[..., :-1], 1.0)
    lived = np.maximum(ungroup_population(exposure, grid), 1e-3)
    deaths, bounds = with_infants_apart(rates[..., :-1] * exposure, grid)
    kept = int(grid[0] == 0)
    split = ungroup_deaths(deaths[..., kept:], bounds[kept:], lived[..., kept:])
    closed = np.concatenate([deaths[..., :kept], split], axis=-1) / lived
    single = np.concatenate([closed, rates[..., -1:]], axis=-1)
    ages = np.arange(grid[0], grid[-1] + 1)
    if by_law.any():
        single[by_law] = _with_gompertz(single[by_law], lived, ages)
    table = table_from_rates(single, ages, SEXES)
    return with_both_between(table) if has_both else table


def suits_gompertz(grid: Ints) -> bool:
    return bool(grid[0] <= _FITTED_FROM and grid[-1] > GOMPERTZ_FROM)


def _with_gompertz(rates: Floats, lived: Floats, ages: Ints) -> Floats:
    """The line is fitted by least squares to the closed ages from 70, weighted by their people (Wang, Yue and Wang).

    The open group gets the rate that gives the line's life expectancy. NaN if the line does not rise.
    """
    fitted = np.flatnonzero(ages[:-1] >= _FITTED_FROM)
    line = gompertz_least_squares(rates[..., fitted], lived[..., fitted], ages[fitted] + 0.5)
    later = np.arange(GOMPERTZ_FROM, _OLDEST + 1)
    law = np.where(line.slope[..., None] > 0, line.hazard(later + 0.5), np.nan)
    closed = ages[-1] - GOMPERTZ_FROM
    last = 1 / expectancy_of(law, later, "both")[..., closed, None]
    return np.concatenate([rates[..., ages < GOMPERTZ_FROM], law[..., :closed], last], axis=-1)


def margin_of_error(
    method: Method, given: Evidence, rates: Floats, random: np.random.Generator
) -> Floats:
    """Half the width of the 95% interval of life expectancy, by reference, sex and single age.

    It is 1.96 sqrt(s^2 + g^2), where s is the bootstrap standard error and g the gap from the
    unsmoothed table. That table is noisy but nearly unbiased, so g stands for the graduation's
    bias. Both are found at the bounds of the age groups, and interpolated between them.
    """
    grid = given.ages

    def estimate(deaths: Floats) -> Floats:
        drawn = np.asarray(method(replace(given, yearly_deaths=deaths)))
        return life_expectancy_from_rates(drawn, grid, SEXES).swapaxes(0, 1)

    # Drawn around the observed deaths: graduated ones would hide how the ages depart from the
    # reference, and so how much weight the method gives to each age's own noise.
    error = bootstrap_standard_error(estimate, given.yearly_deaths, random)
    unsmoothed = chiang_table(given.deaths, given.exposure, grid, SEXES)
    gap = table_from_rates(rates, grid, SEXES).life_expectancy - unsmoothed.life_expectancy
    ages = np.arange(grid[0], grid[-1] + 1)
    between = np.array([np.interp(ages, grid, unit) for unit in np.eye(grid.size)])
    return np.asarray(normal_quantile(0.95) * np.hypot(error, gap) @ between)
