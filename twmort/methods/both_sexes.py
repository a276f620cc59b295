"""The death rates of both sexes together, from the rates estimated for each."""

import numpy as np

from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.rate_tables import life_expectancy_from_rates, table_from_rates

_ROUNDING = 1e-9


def with_both_sexes_rates(rates: Floats, exposure: Floats, ages: Ints) -> Floats:
    """Extend the sex axis, which is the one before age, from men and women to both.

    The sexes are weighted as the people of each age are, so the deaths that they imply add up,
    unless `between_the_sexes` has to weight them otherwise.
    """
    whole = ratio(exposure.sum(axis=-1, keepdims=True), exposure.sum(axis=(-2, -1), keepdims=True))
    people = exposure.sum(axis=-2, keepdims=True)
    both = _mean(rates, np.where(people > 0, ratio(exposure, people), whole))
    return between_the_sexes(np.concatenate([rates, both[..., None, :]], axis=-2), ages)


def between_the_sexes(rates: Floats, ages: Ints) -> Floats:
    """Rates for men, women and both, with each life expectancy of the last between the other two.

    It need not be where their rates cross. Such a table is made anew, with the sexes weighted as in
    their own life tables, which makes each of its life expectancies a mean of theirs.
    """
    men, women, both = np.moveaxis(life_expectancy_from_rates(rates, ages), -2, 0)
    beyond = np.maximum(both - np.maximum(men, women), np.minimum(men, women) - both)
    if not (outside := (beyond > _ROUNDING).any(axis=-1)).any():
        return rates
    each, mended = rates[outside, :2], rates.copy()
    lived = table_from_rates(each, ages).person_years
    # Past an age that nobody survives, any weights will do.
    mended[outside, 2] = _mean(each, ratio(lived, lived.sum(axis=-2, keepdims=True), 0.5))
    return mended


def _mean(rates: Floats, shares: Floats) -> Floats:
    """A sex that has nobody needs no rate."""
    return np.asarray(np.where(shares == 0, 0.0, rates * shares).sum(axis=-2))
