"""Estimates with confidence limits, and limits for a Poisson count."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.arguments import confidence_level, counts
from twmort.methods.arrays import Floats
from twmort.methods.results import Result

EXACT_BELOW = 10


@dataclass(frozen=True)
class Estimate(Result):
    """A value with its lower and upper confidence limits."""

    value: Floats
    lower: Floats
    upper: Floats


def normal_quantile(confidence: float) -> float:
    """The multiple of a standard error that gives two-sided limits."""
    return float(scipy.special.ndtri(0.5 + confidence_level(confidence) / 2))


def poisson_limits(count: ArrayLike, confidence: float = 0.95) -> Estimate:
    """Limits for a Poisson count O: exact (chi-square) below 10, Byar's from 10 up.

    Byar: O(1 - 1/(9O) - z/(3 sqrt O))^3 and (O+1)(1 - 1/(9(O+1)) + z/(3 sqrt(O+1)))^3.
    Source: Breslow and Day (1987), section 2.3.
    """
    (observed,) = counts(count=count)
    z, tail = normal_quantile(confidence), (1 - confidence) / 2
    large = np.maximum(observed, EXACT_BELOW)
    lower = np.array(large * (1 - 1 / (9 * large) - z / (3 * np.sqrt(large))) ** 3)
    upper = np.array((large + 1) * (1 - 1 / (9 * (large + 1)) + z / (3 * np.sqrt(large + 1))) ** 3)
    few = observed < EXACT_BELOW
    # The inverse gamma function is slow, and small counts repeat.
    small, position = np.unique(observed[few], return_inverse=True)
    lower[few] = np.where(small > 0, scipy.special.gammaincinv(small, tail), 0.0)[position]
    upper[few] = scipy.special.gammaincinv(small + 1, 1 - tail)[position]
    return Estimate(observed, lower, upper)
