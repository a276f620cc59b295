"""Life tables made from finished ones: without a cause, over several years, and for both sexes."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from twmort.methods.arrays import Floats, ratio
from twmort.methods.columns import LifeTable, table_of

# Far below any national rate, so a lower q is a fault of estimation. It stays over 1e-5 as a float32.
LEAST_PROBABILITY = 1.00001e-5
# Men's share of the survivors, where a table for both sexes turns into two cohorts.
_MALE_SHARES = (0.25, 0.75)

_Table = TypeVar("_Table", bound=LifeTable)


def years_lived(table: LifeTable) -> Floats:
    """a in the closed groups, from L = n l[x+n] + a d. Half of the group where nobody dies."""
    width, deaths = np.diff(table.ages), table.deaths[..., :-1]
    lived = ratio(table.person_years[..., :-1] - width * table.survivors[..., 1:], deaths)
    return np.where(deaths > 1e-6, lived, width / 2)


def without_cause(table: LifeTable, kept: Floats) -> LifeTable:
    """The table with each age's hazard times `kept`, the share of deaths from all other causes.

    p becomes p^kept (Chiang, 1968), and the open group's e becomes e/kept. No q rises, so no gain
    is negative.
    """
    whole = table.death_probability[..., :-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        q = np.where(whole < 1, -np.expm1(kept[..., :-1] * np.log1p(-whole)), whole)
    return table_of(
        np.maximum(q, np.minimum(whole, LEAST_PROBABILITY)),
        table.ages,
        years_lived(table),
        ratio(table.life_expectancy[..., -1], kept[..., -1]),
    )


def mean_table(tables: LifeTable) -> LifeTable:
    """Of the tables on the axis before age, as cohorts of one size. Its e0 is the mean of theirs."""
    return _cohorts(tables, np.array(1 / tables.survivors.shape[-2]))


def with_both_between(table: _Table) -> _Table:
    """Tables with men, women and both on the axis before age, and the last between the first two.

    Rates of both sexes weigh them as the population does at each age, not as the tables' survivors
    do, so their life expectancy can fall outside the two. Such a table goes on as the sum of a male
    and a female cohort, which cannot. They start at the last earlier age where they can keep its life
    expectancy with a quarter or more of the survivors each, so younger ages stay as they were.
    """
    male, female, both = np.moveaxis(table.life_expectancy, -2, 0)
    outside = np.logical_or.accumulate((both - male) * (both - female) > 1e-18, axis=-1)
    shares = ratio(female - both, female - male, empty=0.5)
    held, ages = np.clip(shares, *_MALE_SHARES), np.arange(table.ages.size)
    reached = (table.survivors > 0).all(axis=-2)
    start = np.where((held == shares) & ~outside & reached, ages, 0).max(axis=-1, keepdims=True)
    share, men, women, people = (
        np.take_along_axis(each, start, axis=-1)
        for each in (held, *np.moveaxis(table.survivors, -2, 0))
    )
    weights = np.stack([people * share / men, people * (1 - share) / women], axis=-2)
    summed = _cohorts(table, np.insert(weights, 2, 0.0, axis=-2))
    chosen = (outside[..., -1:] & (ages >= start))[..., None, :] & (np.arange(3) == 2)[:, None]
    columns = {
        name: np.where(chosen, values[..., None, :], getattr(table, name))
        for name, values in vars(summed).items()
        if name != "ages"
    }
    # Rounding alone can leave it outside, where the two are equal.
    expectancy = columns["life_expectancy"][..., 2, :]
    low, high = np.minimum(male, female), np.maximum(male, female)
    np.clip(expectancy, low, high, out=expectancy, where=~np.isnan(low))
    return replace(table, **columns)


def _cohorts(tables: LifeTable, weights: Floats) -> LifeTable:
    """The weighted sum of the tables on the axis before age."""
    alive, dying, lived, remaining = (
        (weights * getattr(tables, name)).sum(axis=-2)
        for name in ("survivors", "deaths", "person_years", "person_years_remaining")
    )
    q, e = ratio(dying, alive, empty=1.0), ratio(remaining, alive, empty=0.0)
    return LifeTable(tables.ages, q, alive, dying, lived, remaining, e)
