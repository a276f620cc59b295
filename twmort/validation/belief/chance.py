"""How far a count is from what was expected, once chance is allowed for."""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from twmort.datasets.belief import Limits
from twmort.methods.arrays import Floats, Ints

# Standard deviations, to doubt a count and to hold it. A first run makes about a million comparisons.
_BEYOND_CHANCE = (4.0, 5.0)


class Grade(IntEnum):
    BELIEVABLE = 0
    DOUBTFUL = 1
    HELD = 2
    IMPOSSIBLE = 3


def beyond(observed: Floats, expected: Floats, limit: ArrayLike, noise: ArrayLike = 1.0) -> Floats:
    """Standard deviations by which a count is over `limit` times the expected, or as far under it.

    A Poisson count's square root has a standard deviation of one half, which `noise` multiplies.
    """
    times = np.asarray(limit)
    seen, most, least = (
        np.sqrt(each + 3 / 8) for each in (observed, expected * times, expected / times)
    )
    return 2 * np.maximum(seen - most, least - seen) / np.asarray(noise)


def grade(
    observed: Floats,
    expected: Floats,
    limits: Limits,
    noise: ArrayLike = 1.0,
    slack: ArrayLike = 1.0,
) -> Ints:
    """`slack` widens the limits."""
    passed = [
        beyond(observed, expected, np.multiply(limit, slack), noise) > deviations
        for limit, deviations in zip(limits, _BEYOND_CHANCE, strict=True)
    ]
    return np.sum(passed, axis=0)


def scores(counts: Floats, drift: float) -> Floats:
    """Counts on a scale on which chance, and a real change by the share `drift`, come to about one."""
    return 2 / drift * np.arcsinh(drift * np.sqrt(counts + 3 / 8))


def misfit(observed: Floats, expected: Floats, drift: float) -> Floats:
    """By unit, the sum of the cells' squared standard deviations."""
    gaps = scores(observed, drift) - scores(expected, drift)
    return np.square(gaps).reshape(len(gaps), -1).sum(axis=1)
