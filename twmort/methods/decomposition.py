"""A gap in life expectancy at birth, split by age and by cause (Arriaga, 1984)."""

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arrays import Floats, ratio
from twmort.methods.columns import LifeTable


def arriaga(first: LifeTable, second: LifeTable, symmetric: bool = False) -> Floats:
    """Each age's part, in years, of the second table's e0 less the first's.

    It is l1[x](e2[x] - e1[x]) - l1[x+n](e2[x+n] - e1[x+n]) on a radix of one, which equals Arriaga's
    direct and indirect effects with the interaction. `symmetric` averages the two directions.
    """
    if not np.array_equal(first.ages, second.ages):
        raise ValueError("the two tables must have the same ages")
    if symmetric:
        return (arriaga(first, second) - arriaga(second, first)) / 2
    from_age = (
        first.survivors
        / first.survivors[..., :1]
        * (second.life_expectancy - first.life_expectancy)
    )
    return -np.diff(from_age, append=0.0)


def arriaga_by_cause(
    first: LifeTable, second: LifeTable, first_shares: ArrayLike, second_shares: ArrayLike
) -> Floats:
    """Split each age's part among causes, in proportion to the change in each cause's death rate.

    Shares of deaths have causes on the axis before age, and add up to one over it. Dividing by the
    change in the total rate would blow up where causes cancel, so each cause gets its change times
    L1 e2, the years at stake at that age. The small remainder goes by the causes' mean shares.
    """
    before, after = np.asarray(first_shares, float), np.asarray(second_shares, float)
    rates = [
        ratio(table.deaths, table.person_years, empty=0.0)[..., None, :]
        for table in (first, second)
    ]
    remaining = second.life_expectancy
    mid_age = (remaining + np.concatenate([remaining[..., 1:], remaining[..., -1:]], axis=-1)) / 2
    at_stake = first.person_years / first.survivors[..., :1] * mid_age
    parts = at_stake[..., None, :] * (rates[0] * before - rates[1] * after)
    remainder = arriaga(first, second)[..., None, :] - parts.sum(axis=-2, keepdims=True)
    return parts + remainder * (before + after) / 2
