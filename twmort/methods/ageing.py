"""How the size and ageing of a population move its deaths, at unchanged death rates."""

from math import isfinite
from statistics import median

import numpy as np

from twmort.methods.arrays import Flags, Floats, ratio

# Adult death rates double about every eight years. A fixed slope needs no deaths by age, which
# come over a year late, and a baseline's own trend takes up what it misses.
GOMPERTZ_SLOPE = 0.09
USUAL_OVER = 5
_YEARS_INTO_OPEN_GROUP = 4


def risk_growth(people: Floats, bounds: Flags) -> Floats:
    """The log growth of sum(people x exp(0.09 age)) from each year-end to the next.

    The last two axes are year-end and single age. A group's count sits at its lower bound, and
    `bounds` marks the ages at which groups start. Each pair of years is compared on the groups that
    both have, so a change of grid is not taken for ageing. NaN where either year has nobody.
    """
    ages = np.arange(people.shape[-1])
    shared = bounds[..., 1:, :] & bounds[..., :-1, :]
    lower = np.maximum.accumulate(np.where(shared, ages, 0), axis=-1)
    later = np.where(np.roll(shared, -1, axis=-1) & (ages < ages[-1]), ages + 1.0, np.inf)
    upper = np.minimum.accumulate(later[..., ::-1], axis=-1)[..., ::-1]
    middle = np.where(np.isinf(upper), lower + _YEARS_INTO_OPEN_GROUP, (lower + upper) / 2)
    weight = np.exp(GOMPERTZ_SLOPE * np.minimum(middle, 100))
    change = ratio((people[..., 1:, :] * weight).sum(-1), (people[..., :-1, :] * weight).sum(-1))
    return np.log(np.where(change > 0, change, np.nan))


def risk_index(growth: Floats, time: Floats) -> Floats:
    """The risk at each `time`, in years since the year-end that `growth[0]` leads up to.

    Within a year it grows as it usually did in the years before, so that a later count never moves
    an earlier figure. That is their median, which an epidemic's toll does not carry forward. It also
    stands in for a growth that is missing; before the first that is known, that one does.
    """
    first = float(growth[np.isfinite(growth)][0])
    filled: list[float] = []
    usual = []
    for position, each in enumerate(growth.tolist()):
        before = growth[max(position + 1 - USUAL_OVER, 0) : position + 1]
        known = before[np.isfinite(before)].tolist()
        usual.append(median(known) if known else filled[-1] if filled else first)
        filled.append(each if isfinite(each) else usual[-1])
    year = np.floor(time).astype(int)
    return np.asarray(np.exp(np.cumsum(filled)[year] + np.take(usual, year) * (time - year)))
