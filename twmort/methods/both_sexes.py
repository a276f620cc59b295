"""The death rates of both sexes together, from the rates estimated for each."""

import numpy as np

from twmort.methods.arrays import Floats, ratio


def with_both_sexes_rates(rates: Floats, exposure: Floats) -> Floats:
    """Extend the sex axis, which is the one before age, from men and women to both.

    The sexes are weighted as the people of each age are, so the deaths that they imply add up. An
    empty age group weights them as all ages do, and a sex that has nobody needs no rate.
    """
    whole = ratio(exposure.sum(axis=-1, keepdims=True), exposure.sum(axis=(-2, -1), keepdims=True))
    people = exposure.sum(axis=-2, keepdims=True)
    shares = np.where(people > 0, ratio(exposure, people), whole)
    both = np.where(shares == 0, 0.0, rates * shares).sum(axis=-2, keepdims=True)
    return np.concatenate([rates, both], axis=-2)
