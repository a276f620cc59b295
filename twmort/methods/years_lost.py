"""Years of life, working years and earnings that one death loses (Lin, Liu and Liu).

Each function gives a weight by age group. A loss is the sum of deaths times weights.
"""

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid
from twmort.methods.arguments import (
    as_array,
    common_shape,
    counts,
    numbers,
    whole_number,
    with_axes,
)
from twmort.methods.arrays import Flags, Floats, ratio
from twmort.methods.intervals import Estimate
from twmort.methods.standardisation import PER, standardised_rate

PUBLISHED_YEARS_PER_GROUP = 2.5


def ages_within(ages: ArrayLike, first: int, end: int, names: str = "first and end") -> Flags:
    """The groups from age `first` up to the birthday `end`. Both must be bounds of the grid."""
    grid = age_grid(ages)
    if first >= end or not np.isin([first, end], grid).all():
        raise ValueError(f"{names}: ages {first} to {end} are not whole groups of {grid.tolist()}")
    return (first <= grid) & (grid < end)


def working_years_lost(ages: ArrayLike, first: int = 15, end: int = 65) -> Floats:
    """WYPLL: `end` - `first` for a child, and `end` less the group's midpoint at working ages."""
    grid, first, end = age_grid(ages), whole_number("first", first), whole_number("end", end)
    at_work = np.where(ages_within(grid, first, end), end - grid - _widths(grid) / 2, 0.0)
    return np.where(grid < first, end - first, at_work)


def years_lost_before(ages: ArrayLike, limit: int = 70) -> Floats:
    """YPLL: the limit less the completed age, which in the group 5-9 is 7 on average."""
    grid, limit = age_grid(ages), whole_number("limit", limit)
    completed = grid + (_widths(grid) - 1) / 2
    return np.where(ages_within(grid, int(grid[0]), limit, "limit"), limit - completed, 0.0)


def survival_without_cause(
    death_probability: ArrayLike, deaths: ArrayLike, all_deaths: ArrayLike
) -> Floats:
    """p = 1 - q (D - d)/D through each group. It is 1 - q in a group without deaths."""
    q, d, total = counts(death_probability=death_probability, deaths=deaths, all_deaths=all_deaths)
    numbers("death_probability", q, 0, 1)
    share = np.where(np.isnan(d), np.nan, ratio(d, total, empty=0.0))
    return 1 - q * (1 - np.minimum(share, 1.0))


def published_earnings_lost(survival: ArrayLike, yearly_earnings: ArrayLike) -> Floats:
    """2.5 years' earnings in the group of death and in each later one, if it would be survived.

    `yearly_earnings` is per person, employed or not, and is zero outside the working ages. The
    weights give the paper's 2.5 sum(earnings A), where A[k] = (A[k-1] + d[k]) p[k].
    """
    p, earnings = _by_age(survival, yearly_earnings)
    return PUBLISHED_YEARS_PER_GROUP * p * (earnings + _later(p, earnings))


def lifetime_earnings_lost(
    survival: ArrayLike,
    yearly_earnings: ArrayLike,
    ages: ArrayLike,
    discount_rate: ArrayLike = 0.0,
    wage_growth: ArrayLike = 0.0,
) -> Floats:
    """Earnings in the second half of the group of death, and in all of each later one.

    Survival is as in `published_earnings_lost`. Death is at the group's midpoint, and each stretch
    is worth ((1 + growth)/(1 + discount))^t, where t is the years from death to the stretch's middle.
    The open group earns nothing. The rates broadcast against the leading axes.
    """
    p, earnings = _by_age(survival, yearly_earnings)
    grid = age_grid(ages, p.shape[-1], of="survival")
    width = _widths(grid)
    growth, discount = _yearly("wage_growth", wage_growth), _yearly("discount_rate", discount_rate)
    common_shape(survival=p.shape[:-1], wage_growth=growth.shape, discount_rate=discount.shape)
    yearly = ((1 + growth) / (1 + discount))[..., None]
    at_birth = yearly ** (grid + width / 2)
    own = earnings * width / 2 * yearly ** (width / 4)
    return p * (own + _later(p, earnings * width * at_birth) / at_birth)


def weighted_deaths(deaths: ArrayLike, weights: ArrayLike, confidence: float = 0.95) -> Estimate:
    """sum(w d), with Dobson's limits on the deaths that carry any weight. The weights count as exact."""
    d, w = map(np.atleast_1d, counts(deaths=deaths, weights=weights))
    if (
        with_axes("deaths", np.atleast_1d(as_array("deaths", deaths)), "age").shape[-1]
        != d.shape[-1]
    ):
        raise ValueError("deaths must have a value for each age of weights")
    total = w.sum(axis=-1)
    some = np.where(total[..., None] > 0, w, 1.0)
    rate = standardised_rate(np.where(w > 0, d, 0.0), 1.0, some, confidence)
    value = (w * d).sum(axis=-1)
    below, above = ((limit - rate.value) * total / PER for limit in (rate.lower, rate.upper))
    return Estimate(value, np.maximum(value + below, 0.0), value + above)


def _by_age(survival: ArrayLike, yearly_earnings: ArrayLike) -> tuple[Floats, Floats]:
    p, earnings = counts(survival=survival, yearly_earnings=yearly_earnings)
    return with_axes("survival", numbers("survival", p, 0, 1), "age"), earnings


def _yearly(name: str, rate: ArrayLike) -> Floats:
    given = numbers(name, rate)
    if (np.abs(given) >= 1).any():
        raise ValueError(f"{name} must be a share between -1 and 1, as 0.03 is for 3%")
    return given


def _widths(grid: ArrayLike) -> Floats:
    """Zero for the open group."""
    return np.append(np.diff(grid), 0.0)


def _later(survival: Floats, amounts: Floats) -> Floats:
    """For one who has survived each group, the expected sum of the later groups' amounts."""
    later = np.zeros(np.broadcast_shapes(survival.shape, amounts.shape))
    for k in range(survival.shape[-1] - 1, 0, -1):
        later[..., k - 1] = survival[..., k] * (amounts[..., k] + later[..., k])
    return later
