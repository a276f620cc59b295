"""The graduations of mart.group_life_table. Adding one to METHODS publishes it, with intervals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from twmort.methods.ages import move_to, populated_neighbour
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.borrowing import middles
from twmort.methods.both_sexes import with_both_sexes_rates
from twmort.methods.kernel import kernel_rates
from twmort.methods.lee_carter_likelihood import lee_carter_partial_smr
from twmort.methods.reference_graduation import partial_smr, whittaker_ratio
from twmort.methods.small_area import disaster_years, small_area_rates

# In years: half of an age group, which gives each neighbouring group about a tenth of the weight.
BANDWIDTH = 2.5
LEE_CARTER_MIN_YEARS = 5


@dataclass(frozen=True)
class Evidence:
    """What a graduation may use.

    The yearly counts are by [draw,] sex, year and age, and a table is for their last `pooled_years`
    years. `other_rates` are other populations' rates in those years, by reference, sex and age.
    With `own_history`, the rates over all the years are one more reference, the last.
    """

    yearly_deaths: Floats
    yearly_exposure: Floats
    ages: Ints
    pooled_years: int
    other_rates: Floats
    own_history: bool

    @property
    def deaths(self) -> Floats:
        return np.asarray(self.yearly_deaths[..., -self.pooled_years :, :].sum(axis=-2))

    @property
    def exposure(self) -> Floats:
        return np.asarray(self.yearly_exposure[..., -self.pooled_years :, :].sum(axis=-2))

    @property
    def reference_rates(self) -> Floats:
        """By reference, [draw,] sex and age."""
        own = pooled_rates(self.yearly_deaths, self.yearly_exposure)
        rates = [np.broadcast_to(other, own.shape) for other in self.other_rates]
        return np.array([*rates, own] if self.own_history else rates).reshape(-1, *own.shape)


def pooled_rates(deaths: Floats, exposure: Floats) -> Floats:
    """Rates over all the years. An empty age group takes its neighbour's.

    One without deaths is pooled with older groups until it has some, or else with younger ones. A
    rate of zero would otherwise pass into every table that rests on these.
    """
    d, n = np.broadcast_arrays(deaths.sum(axis=-2), exposure.sum(axis=-2))
    d = np.where(n > 0, d, 0.0)
    older = d.shape[-1] - 1 - populated_neighbour(d[..., ::-1])[..., ::-1]
    rates = np.take_along_axis(ratio(d, move_to(n, older)), older, axis=-1)
    return np.take_along_axis(rates, populated_neighbour(n), axis=-1)


def _partial_smr(given: Evidence) -> Floats:
    return partial_smr(given.deaths, given.exposure, given.reference_rates).rates


def _whittaker_ratio(given: Evidence) -> Floats:
    return whittaker_ratio(given.deaths, given.exposure, given.reference_rates).rates


def _lee_carter_partial_smr(given: Evidence) -> Floats | None:
    if given.yearly_deaths.shape[-2] < LEE_CARTER_MIN_YEARS:
        return None
    return lee_carter_partial_smr(
        given.yearly_deaths, given.yearly_exposure, given.reference_rates, given.pooled_years
    ).rates


def _small_area(given: Evidence) -> Floats:
    """Our estimator, with the reference as its standard, averaged over the pooled years.

    A disaster is judged for the group, and both sexes' rates are made from men's and women's.
    """
    standards = given.reference_rates[..., None, :]
    d, n = given.yearly_deaths[..., :2, :, :], given.yearly_exposure[:2]
    disaster = disaster_years(
        d.sum(axis=-3, keepdims=True), given.yearly_exposure[2:], standards[..., 2:, :, :]
    )
    fit = small_area_rates(d, n, standards[..., :2, :, :], middles(given.ages), disaster=disaster)
    rates = fit.history[..., -given.pooled_years :, :].mean(axis=-2)
    return with_both_sexes_rates(rates, given.exposure[:2])


def _kernel(given: Evidence) -> Floats:
    """The group with the infants and the open group lie off the curve, and keep their own rates."""
    d, n, smooth = given.deaths, given.exposure, slice(int(given.ages[0] == 0), -1)
    rates = pooled_rates(d[..., None, :], n[..., None, :])
    midpoints = (given.ages[:-1] + given.ages[1:])[smooth.start :] / 2
    rates[..., smooth] = kernel_rates(
        (rates * n)[..., smooth], n[..., smooth], midpoints, BANDWIDTH
    )
    return rates[None]


# Each gives rates by reference, [draw,] sex and age, or None where it does not apply.
Method = Callable[[Evidence], Floats | None]
METHODS: dict[str, Method] = {
    "small_area": _small_area,
    "partial_smr": _partial_smr,
    "whittaker_ratio": _whittaker_ratio,
    "lee_carter_partial_smr": _lee_carter_partial_smr,
    "kernel": _kernel,
}
# This one is whittaker_ratio with Gompertz's law at the oldest ages.
WITH_GOMPERTZ = "whittaker_gompertz"
# These give one table, whose reference is `none`.
WITHOUT_REFERENCE = {"kernel"}
