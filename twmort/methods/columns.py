"""The columns of a period life table, and the identities between them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid
from twmort.methods.arguments import (
    as_array,
    common_shape,
    in_one_order,
    number,
    numbers,
    per_table,
    positive,
    sexes,
)
from twmort.methods.arrays import Floats, Ints, ratio, sum_from
from twmort.methods.results import Result

RADIX = 100_000.0

# Andreev and Kingkade (2015): a0 is linear in m0 up to each of two knots, and flat beyond.
_INFANT_LINES = {
    "male": ((0.02300, 0.14929, -1.99545), (0.08307, 0.02832, 3.26021), 0.29915),
    "female": ((0.01724, 0.14903, -2.05527), (0.06891, 0.04667, 3.88089), 0.31411),
}


@dataclass(frozen=True)
class LifeTable(Result):
    """Life table columns q, l, d, L, T and e, with age on the last axis and an open last group."""

    _axes = ("age",)

    ages: Ints
    death_probability: Floats
    survivors: Floats
    deaths: Floats
    person_years: Floats
    person_years_remaining: Floats
    life_expectancy: Floats


def infant_years_lived(infant_rate: ArrayLike, sex: ArrayLike = "both") -> Floats:
    """a0, the mean age of those who die under one, from m0 (Andreev and Kingkade, 2015).

    `sex` is `male`, `female` or `both` (the mean of the two), or an array of those.
    """
    rate = numbers("infant_rate", infant_rate, 0)
    # One rate may be asked for each sex.
    given = sexes(sex, rate.shape or as_array("sex", sex).shape)
    male, female = (
        np.select(
            [rate < low[0], rate >= mid[0]], [low[1] + low[2] * rate, top], mid[1] + mid[2] * rate
        )
        for low, mid, top in _INFANT_LINES.values()
    )
    return np.where(given == "male", male, np.where(given == "female", female, (male + female) / 2))


def years_lived_by_the_dead(rates: Floats, ages: Ints, sex: ArrayLike = "both") -> Floats:
    """a for the closed groups, whose rates these are: half of the width, except in the first group."""
    sexes(sex, rates.shape[:-1])
    lived = np.broadcast_to(np.diff(ages) / 2, rates.shape).copy()
    if ages[:2].tolist() == [0, 1]:
        lived[..., 0] = infant_years_lived(rates[..., 0], sex)
    elif ages[:2].tolist() == [0, 5]:
        # Four in five deaths under five are infants'.
        lived[..., 0] = 0.6
    return lived


def death_probability(rate: ArrayLike, width: ArrayLike, years_lived: ArrayLike) -> Floats:
    """q = n m / (1 + (n - a) m), at most 1, for groups n years wide where the dead lived a years."""
    in_one_order(rate=rate, width=width, years_lived=years_lived)
    m, n, a = (
        numbers("rate", rate, 0),
        positive("width", width),
        numbers("years_lived", years_lived, 0),
    )
    common_shape(rate=m.shape, width=n.shape, years_lived=a.shape)
    if (a > n).any():
        raise ValueError("years_lived must not exceed width")
    return probability_of(m, n, a)


def probability_of(m: Floats, n: Floats | Ints, a: Floats) -> Floats:
    """`death_probability`, for arrays that have been read."""
    return np.minimum(n * m / (1 + (n - a) * m), 1.0)


def life_table(
    probabilities: ArrayLike,
    ages: ArrayLike,
    years_lived: ArrayLike,
    open_expectancy: ArrayLike,
    radix: float = RADIX,
) -> LifeTable:
    """Build a table from q and a of the closed groups and life expectancy in the open one.

    l[x+n] = l[x](1 - q), d = l q, L = n l[x+n] + a d, and L = l e in the open group; T sums L from
    the top. e follows e[x] = a q + (1 - q)(n + e[x+n]), which equals T/l and stays defined at ages
    that nobody in the table reaches.
    """
    q = numbers("probabilities", probabilities, 0, 1)
    if not q.ndim:
        raise ValueError("probabilities must have an axis for age")
    grid = age_grid(ages, q.shape[-1] + 1, of="probabilities and the open group")
    lived = per_table("years_lived", numbers("years_lived", years_lived, 0), q.shape)
    if (lived > np.diff(grid)).any():
        raise ValueError("years_lived must not exceed the width of its group")
    last = per_table(
        "open_expectancy", numbers("open_expectancy", open_expectancy, 0), q.shape[:-1]
    )
    return table_of(q, grid, lived, last, number("radix", positive("radix", radix)))


def table_of(
    q: Floats, grid: Ints, years_lived: Floats, open_expectancy: Floats, radix: float = RADIX
) -> LifeTable:
    """`life_table`, for arrays that have been read."""
    ones = np.ones((*q.shape[:-1], 1))
    last = open_expectancy[..., None] * ones
    lived = np.concatenate([np.diff(grid) * (1 - q) + years_lived * q, last], axis=-1)
    survivors = radix * np.concatenate([ones, np.cumprod(1 - q, axis=-1)], axis=-1)
    q = np.concatenate([q, ones], axis=-1)
    person_years = survivors * lived
    remaining = sum_from(person_years)
    expectancy = ratio(remaining, survivors)
    if (survivors == 0).any():
        expectancy = backward_sum(lived, 1 - q)
    return LifeTable(grid, q, survivors, survivors * q, person_years, remaining, expectancy)


def backward_sum(terms: Floats, carry: Floats) -> Floats:
    """Solve s[x] = terms[x] + carry[x] s[x+1] from the oldest age down."""
    total = np.array(terms)
    for age in range(terms.shape[-1] - 2, -1, -1):
        total[..., age] += carry[..., age] * total[..., age + 1]
    return total
