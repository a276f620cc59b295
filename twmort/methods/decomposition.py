"""A gap in life expectancy at birth, split by age and by cause (Arriaga, 1984)."""

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import common_shape, flag, instance, numbers, with_axes
from twmort.methods.arrays import Floats, ratio
from twmort.methods.columns import LifeTable

# Shares that were copied from print add up to one only roughly.
_ROUNDING = 0.02


def arriaga(first: LifeTable, second: LifeTable, symmetric: bool = False) -> Floats:
    """Each age's part, in years, of the second table's e0 less the first's.

    It is l1[x](e2[x] - e1[x]) - l1[x+n](e2[x+n] - e1[x+n]) on a radix of one, which equals Arriaga's
    direct and indirect effects with the interaction. `symmetric` averages the two directions.
    """
    _tables(first, second)
    if flag("symmetric", symmetric):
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
    tables = _tables(first, second)
    before, after = (
        _shares(name, shares, tables, first.ages.size)
        for name, shares in (("first_shares", first_shares), ("second_shares", second_shares))
    )
    common_shape(first_shares=before.shape[:-2], second_shares=after.shape[:-2])
    if before.shape[-2] != after.shape[-2]:
        raise ValueError("first_shares and second_shares must have the same causes")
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


def _tables(first: LifeTable, second: LifeTable) -> tuple[int, ...]:
    """The leading axes of the two, which must have the same ages."""
    one, other = instance("first", first, LifeTable), instance("second", second, LifeTable)
    if not np.array_equal(one.ages, other.ages):
        raise ValueError("first and second must have the same ages")
    return common_shape(first=one.survivors.shape[:-1], second=other.survivors.shape[:-1])


def _shares(name: str, value: ArrayLike, tables: tuple[int, ...], ages: int) -> Floats:
    """A share may be the same at every age. An age without deaths may have none."""
    shares = with_axes(name, numbers(name, value, 0), "cause", "age")
    if shares.shape[-1] not in (1, ages):
        raise ValueError(f"{name} has {shares.shape[-1]} ages, and the tables have {ages}")
    common_shape(**{name: shares.shape[:-2], "the tables": tables})
    total = shares.sum(axis=-2)
    if ((np.abs(total - 1) > _ROUNDING) & (total > 0)).any():
        raise ValueError(f"{name} must add up to one over the causes, at each age")
    return shares
