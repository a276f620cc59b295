"""Death rates that take from a reference population what a small one's own deaths cannot tell.

Rates are on GROUPS: single ages under five, five-year groups, and 85 and over.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import regroup
from twmort.methods.arrays import Flags, Floats, Ints, ratio

GROUPS = np.array([0, 1, 2, 3, 4, *range(5, 90, 5)])
SINGLE = np.arange(GROUPS[-1] + 1)
GROUP_OF = np.searchsorted(GROUPS, SINGLE, side="right") - 1
# A group with this many deaths keeps its own rate.
ENOUGH_DEATHS = 10
# What is expected of a ratio to the reference counts for this many deaths.
PRIOR_DEATHS = 15

_YOUNG = (GROUPS >= 1) & (GROUPS < 20)
_ADULT = (GROUPS >= 20) & (GROUPS < 40)
# Deaths per 1,000, rounded from Taiwan's of about 2010. Only their course over the ages matters.
_MODEL_AGES = (0.5, 1.5, 4.5, 10, 17.5, 22.5, 32.5, 42.5, 52.5, 62.5, 72.5, 82.5, 90)
_MODEL = {
    "male": (4.6, 0.45, 0.2, 0.14, 0.55, 0.75, 1.3, 3.3, 6.6, 13, 32, 80, 150),
    "female": (3.9, 0.38, 0.16, 0.11, 0.23, 0.3, 0.53, 1.2, 2.6, 6, 18, 57, 130),
}


@dataclass(frozen=True)
class Steadied:
    """Rates on GROUPS. `own` is the weight that a group's deaths have in its rate, 1 if all.

    `topped_up` marks the tables in which a closed group had too few deaths to keep its own rate.
    """

    rates: Floats
    own: Floats
    topped_up: Flags


def middles(ages: Ints) -> Floats:
    """The groups' middle ages, with the open one taken as ten years wide."""
    return ages + np.append(np.diff(ages) / 2, 5.0)


def model_rates(sex: ArrayLike) -> Floats:
    """A usual course of mortality, for where there is no population to borrow from."""
    male, female = (
        np.exp(np.interp(middles(GROUPS), _MODEL_AGES, np.log(each))) / 1000
        for each in _MODEL.values()
    )
    sexes = np.asarray(sex)[..., None]
    return np.where(sexes == "male", male, np.where(sexes == "female", female, (male + female) / 2))


def steadied_rates(
    deaths: Floats, exposure: Floats, sex: ArrayLike, reference: Floats | None = None
) -> Steadied:
    """Observed rates, except where too few die to tell one.

    With d a group's deaths, e those expected at the reference's rates and SMR the table's ratio, a
    group that lacks t of ENOUGH_DEATHS has the reference's rate times (d + t) / (e + t/SMR). Ages 1
    to 4 are judged together, as even a nation has few deaths at each. A table without deaths is NaN.

    Ages 1 to 19 take the reference's rates times (D + 15) / (E + 15/R), with D and E summed over them,
    and R = (D + 15) / (E + 15) at ages 20 to 39. Without a reference they are like other ages, and
    sparse groups lean on `model_rates`.
    """
    standard = model_rates(sex) if reference is None else reference
    joined = np.delete(GROUPS, [2, 3, 4])
    group_of = np.searchsorted(joined, GROUPS, side="right") - 1
    d, e = (regroup(each, GROUPS, joined) for each in (deaths, exposure * standard))
    level = ratio(d.sum(axis=-1, keepdims=True), e.sum(axis=-1, keepdims=True))
    # Somebody can die in a group that was empty at both ends of the year. The level counts them.
    counted = d * (e > 0)
    lacking = np.maximum(ENOUGH_DEATHS - counted, 0.0)
    weight = e + ratio(lacking, level)
    sparse = (lacking > 0)[..., group_of] | (exposure == 0)
    topped = standard * ratio(counted + lacking, weight)[..., group_of]
    rates = np.where(sparse, topped, ratio(deaths, exposure))
    own = ratio(e, weight)[..., group_of]
    if reference is not None:
        expected = exposure * reference
        adult = _total(deaths, _ADULT, PRIOR_DEATHS) / _total(expected, _ADULT, PRIOR_DEATHS)
        young = _total(deaths, _YOUNG, PRIOR_DEATHS)
        usual = _total(expected, _YOUNG, PRIOR_DEATHS / adult)
        rates = np.where(_YOUNG, reference * young / usual, rates)
        own, sparse = np.where(_YOUNG, expected / usual, own), sparse & ~_YOUNG
    return Steadied(rates, own, sparse[..., :-1].any(axis=-1))


def _total(counts: Floats, ages: Flags, prior: Floats | float) -> Floats:
    return counts[..., ages].sum(axis=-1, keepdims=True) + prior


def within_groups(rates: Floats) -> Floats:
    """Rates on GROUPS at ages 0 to 85, on straight lines in their logs and with each group's mean kept."""
    lines = np.array(
        [np.interp(SINGLE + 0.5, middles(GROUPS), unit) for unit in np.eye(GROUPS.size)]
    )
    course = np.exp(np.log(rates) @ lines)
    mean = regroup(course, SINGLE, GROUPS) / np.bincount(GROUP_OF)
    return course * (rates / mean)[..., GROUP_OF]
