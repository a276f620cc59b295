"""What a method that takes logarithms puts in a cell without deaths."""

import numpy as np

from twmort.methods.arrays import Floats, ratio

_HALF_A_DEATH = 0.5
# Chance leaves a cell empty less than once in a hundred times if it expects more than this.
_MOST_EXPECTED = 5.0
# The weight of a neighbouring year falls by this factor with each year of distance.
_FADING = 0.6


def half_a_death(deaths: Floats) -> Floats:
    """By age: a half among counts, and next to nothing among rates or scaled counts."""
    least = _least(deaths)
    return np.where(least < _HALF_A_DEATH, least / 100, _HALF_A_DEATH)


def _least(deaths: Floats) -> Floats:
    """The least that is above zero at each age, or infinity."""
    return np.asarray(np.where(deaths > 0, deaths, np.inf).min(axis=-2, keepdims=True))


def without_zeros(deaths: Floats, exposure: Floats) -> Floats:
    """The deaths by year and age, with a stand-in for each zero that has exposure.

    Among counts, a zero that chance explains is half a death. That would be far too few where many
    are expected, and far too many among rates or scaled counts, which are known by a value under a
    half at that age. There the cell takes the rate of its age in the neighbouring years.
    """
    zero = (deaths == 0) & (exposure > 0)
    if not zero.any():
        return deaths
    known = (deaths >= 0) & (exposure > 0)
    years = np.arange(deaths.shape[-2])
    near = _FADING ** np.abs(years[:, None] - years) - np.eye(years.size)
    died, lived = (near @ np.where(known, each, 0.0) for each in (deaths, exposure))
    expected = exposure * ratio(died, lived, empty=0.0)
    least = _least(deaths)
    # An age that never has a death stays below every age that has.
    never = np.minimum(least.min(axis=-1, keepdims=True) / 2, _HALF_A_DEATH)
    by_neighbours = (least < _HALF_A_DEATH) | (expected > _MOST_EXPECTED)
    stand_in = np.where(by_neighbours, np.maximum(expected, never), _HALF_A_DEATH)
    return np.where(zero, np.where(np.isinf(least), never, stand_in), deaths)
