"""The difference and the ratio of two estimates that may share deaths, with limits."""

import numpy as np
import scipy

from twmort.methods.arrays import Floats, ratio
from twmort.methods.intervals import Estimate

_TAILS = 0.025, 0.975


def weighted_count(deaths: Floats, each: Floats, usual: Floats) -> tuple[Estimate, Floats]:
    """sum(each * deaths) over the last axis, with 95% limits to combine in a gap, and its standard error.

    The limits are those of a gamma distribution with the sum's mean and variance after half a death
    more, as in Jeffreys's limits for a count. That half falls at the ages of the `usual` deaths.
    Exact limits would make a gap's too wide.
    """
    half = 0.5 * ratio(usual, usual.sum(axis=-1, keepdims=True))
    value = (each * deaths).sum(axis=-1)
    mean, variance = ((each**power * (deaths + half)).sum(axis=-1) for power in (1, 2))
    lower, upper = (
        scipy.special.gammaincinv(mean**2 / variance, tail) * variance / mean for tail in _TAILS
    )
    return Estimate(value, np.minimum(lower, value), upper), np.sqrt(variance)


def correlation(
    a: Floats, b: Floats, a_deaths: Floats, b_deaths: Floats, shared_deaths: Floats
) -> float:
    """Of two figures of Poisson counts. `a` and `b` are what one more death in each cell adds to them."""
    spread = np.sqrt((a**2 * a_deaths).sum() * (b**2 * b_deaths).sum())
    return float(np.clip(ratio((a * b * shared_deaths).sum(), spread, empty=0.0), 0, 1))


def difference(a: Estimate, b: Estimate, r: float | Floats = 0.0) -> Estimate:
    """a - b, with limits recovered from those of the two (Zou and Donner, 2008). `r` is their correlation."""

    def margin(one: Floats, other: Floats) -> Floats:
        return np.sqrt(np.maximum(one**2 + other**2 - 2 * r * one * other, 0.0))

    gap = a.value - b.value
    return Estimate(
        gap,
        gap - margin(a.value - a.lower, b.upper - b.value),
        gap + margin(a.upper - a.value, b.value - b.lower),
    )


def quotient(a: Estimate, b: Estimate, r: float | Floats = 0.0) -> Estimate:
    """a / b. Its limits are the k for which a limit of a - k b is zero (Donner and Zou, 2012).

    The ratio and its upper limit are NaN where b is zero.
    """

    def lowest(top: Estimate, bottom: Estimate) -> Floats:
        below, above = top.value - top.lower, bottom.upper - bottom.value
        middle = top.value * bottom.value - r * below * above
        near, far = top.value**2 - below**2, bottom.value**2 - above**2
        return ratio(near, middle + np.sqrt(np.maximum(middle**2 - near * far, 0.0)), empty=0.0)

    return Estimate(ratio(a.value, b.value), lowest(a, b), ratio(1.0, lowest(b, a)))
