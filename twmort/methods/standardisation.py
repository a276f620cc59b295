"""Directly and indirectly standardised death rates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import in_age_order, move_to, populated_neighbour
from twmort.methods.arguments import as_array, common_shape, in_one_order, numbers
from twmort.methods.arrays import Floats, ratio, unrepeated
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.intervals import Estimate, poisson_limits

PER = 100_000


@dataclass(frozen=True)
class MortalityRatio(Estimate):
    """A standardised mortality ratio, with the deaths expected at the reference's rates."""

    expected: Floats


def standardised_rate(
    deaths: ArrayLike, exposure: ArrayLike, weights: ArrayLike, confidence: float = 0.95
) -> Estimate:
    """The directly standardised rate per 100,000: sum(w d/n) / sum(w), with Dobson's limits.

    The limits are SDR + sqrt(var/O) (limit of O - O), where O is all deaths and
    var = sum(w^2 d/n^2) / sum(w)^2 (Dobson and others, 1991). The lower one stops at zero. With no
    deaths, sqrt(var/O) is replaced by the weighted mean of what one death would add.

    An age group without exposure is merged with the nearest younger one, weight and deaths alike.
    A population with no exposure at all gives NaN.
    """
    _paired(deaths=deaths, exposure=exposure, weights=weights)
    d, n, w = deaths_and_exposure(deaths, exposure, merges=True, any_order=True, weights=weights)
    n, w = np.broadcast_arrays(unrepeated(n), unrepeated(w))
    if (w.sum(axis=-1) == 0).any():
        raise ValueError("weights must not all be zero")
    target = populated_neighbour(n)
    d, w = move_to(d, target), move_to(w / w.sum(axis=-1, keepdims=True), target)
    one_death = PER * ratio(w, n, empty=0.0)
    total = poisson_limits(d.sum(axis=-1), confidence)
    rate = np.where(n.sum(axis=-1) > 0, (one_death * d).sum(axis=-1), np.nan)
    scale = np.where(
        total.value > 0,
        np.sqrt(ratio((one_death**2 * d).sum(axis=-1), total.value)),
        (one_death * w).sum(axis=-1),
    )
    lower = np.maximum(rate + scale * (total.lower - total.value), 0.0)
    return Estimate(rate, lower, rate + scale * (total.upper - total.value))


def worth_of_a_death(exposure: Floats, weights: Floats) -> Floats:
    """What one death in each age group adds to `standardised_rate`."""
    target = populated_neighbour(exposure)
    shares = move_to(np.broadcast_to(weights / weights.sum(), exposure.shape), target)
    return np.take_along_axis(PER * ratio(shares, exposure), target, axis=-1)


def standardised_ratio(
    deaths: ArrayLike,
    exposure: ArrayLike,
    reference_deaths: ArrayLike,
    reference_exposure: ArrayLike,
    confidence: float = 0.95,
) -> MortalityRatio:
    """The SMR: sum(d) / sum(n u), where u is the reference's rate. Limits are Poisson's on sum(d).

    NaN where no deaths are expected. Times the reference's crude rate, it is the indirectly
    standardised rate. `deaths` may be by age, or their total: one number, or a column beside
    `exposure`'s rows. Where the reference has nobody, it takes the rate of the nearest younger group.
    """
    _paired(
        deaths=deaths,
        exposure=exposure,
        reference_deaths=reference_deaths,
        reference_exposure=reference_exposure,
    )
    observed, n = _observed(deaths, exposure)
    died, lived = deaths_and_exposure(
        _by_age("reference_deaths", reference_deaths),
        reference_exposure,
        names=("reference_deaths", "reference_exposure"),
        merges=True,
        any_order=True,
    )
    if n.shape[-1] != died.shape[-1]:
        raise ValueError(
            f"exposure has {n.shape[-1]} ages, and reference_deaths has {died.shape[-1]}"
        )
    common_shape(exposure=n.shape[:-1], reference_deaths=died.shape[:-1])
    target = populated_neighbour(lived)
    rates = np.take_along_axis(ratio(move_to(died, target), lived), target, axis=-1)
    expected = (n * rates).sum(axis=-1)
    total = poisson_limits(observed, confidence)
    return MortalityRatio(
        ratio(total.value, expected),
        ratio(total.lower, expected),
        ratio(total.upper, expected),
        expected,
    )


def _paired(**named: ArrayLike) -> None:
    """A sum over ages takes them in any order, but values without labels are in rising order."""
    in_one_order(**named)
    if not all(hasattr(each, "axes") or np.isscalar(each) for each in named.values()):
        in_age_order(**named)


def _observed(deaths: ArrayLike, exposure: ArrayLike) -> tuple[Floats, Floats]:
    """All deaths, and the exposure by age. A total must not be counted once at each age."""
    d, n = _by_age("deaths", deaths), numbers("exposure", exposure, 0)
    is_total = not as_array("deaths", deaths).ndim or (n.ndim > 1 and d.shape == (*n.shape[:-1], 1))
    if is_total and n.ndim:
        lived = n.sum(axis=-1, keepdims=True)
        return deaths_and_exposure(d, lived)[0][..., 0], n
    d, n = deaths_and_exposure(d, n, merges=True)
    return d.sum(axis=-1), n


def _by_age(name: str, value: ArrayLike) -> Floats:
    """One number is one age group."""
    return np.atleast_1d(numbers(name, value, 0))
