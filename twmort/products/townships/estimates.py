"""Our estimator for a year's townships, and the two that borrow more where it is not believable."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twmort.methods.adjusted_tables import with_both_between
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.both_sexes import with_both_sexes_rates
from twmort.methods.intervals import normal_quantile
from twmort.methods.rate_tables import table_from_rates
from twmort.methods.relational import FittedRates, topals
from twmort.methods.small_area import NEIGHBOURLY, learn_prior, small_area_rates
from twmort.products.believable import believable_at_birth
from twmort.products.counts import SEXES
from twmort.products.townships.history import AGES, CLASSES, MIDDLES, History, county_standards
from twmort.products.townships.township_methods import expectancy

DEFAULT, POOLED, STANDARD = "small_area", "topals_pooled", "county_standard"


@dataclass(frozen=True)
class Estimate:
    """By township, sex (SEXES) and age."""

    rates: Floats
    life_expectancy: Floats
    standard_error: Floats

    def believable(self, peopled: Flags) -> Flags:
        """By township: whether every sex that has people has a life expectancy that people can have."""
        value = self.life_expectancy[..., 0]
        margin = normal_quantile(0.95) * self.standard_error[..., 0]
        within = believable_at_birth(value, value - margin, value + margin)
        return np.asarray((within | ~peopled).all(axis=-1))


class Estimator:
    """For some `rows` of TOWNSHIPS. Its lists are by sex (SEXES)."""

    def __init__(self, past: History, rows: Ints) -> None:
        self._classes, self._disaster = CLASSES[rows], past.disaster[rows]
        self._exposure = past.exposure[rows]
        self._counts = [
            (past.deaths[rows, sex], past.exposure[rows, sex], county_standards(past, sex, rows))
            for sex in range(len(SEXES))
        ]
        self.priors = [
            learn_prior(*counts, MIDDLES, self._classes, self._disaster) for counts in self._counts
        ]

    def of_the_year(self) -> Estimate:
        fits = [
            small_area_rates(*counts, MIDDLES, prior, self._classes, self._disaster)
            for counts, prior in zip(self._counts, self.priors, strict=True)
        ]
        return _estimate(fits, self._exposure[:, :, -1])

    def pooled(self) -> Estimate:
        """TOPALS on all the years as one, so that a disaster counts as one year among them."""
        fits = []
        for deaths, exposure, standard in self._counts:
            d, n, expected = (each.sum(axis=-2) for each in (deaths, exposure, exposure * standard))
            fits.append(topals(d, n, np.where(n > 0, ratio(expected, n), standard[:, -1]), MIDDLES))
        return _estimate(fits, self._exposure.sum(axis=-2))

    def of_the_standard(self) -> Estimate:
        """The standard's rates, with the uncertainty of a township whose own deaths are unknown."""
        fits = [
            small_area_rates(0 * deaths, 0 * exposure, standard, MIDDLES, NEIGHBOURLY)
            for deaths, exposure, standard in self._counts
        ]
        return _estimate(fits, self._exposure[:, :, -1])


def _estimate(fits: Sequence[FittedRates], exposure: Floats) -> Estimate:
    """Both sexes' rates are made from men's and women's, so that the three agree.

    The sexes' errors are correlated, as they stray from their standards together. So the error for
    both is that of a fit to their summed counts, widened by the gap from that fit.
    """
    each = np.stack([fit.rates for fit in fits[:2]], axis=1)
    rates = with_both_sexes_rates(each, exposure[:, :2])
    fitted, error = np.stack([expectancy(fit) for fit in fits], axis=2)
    value = with_both_between(table_from_rates(rates, AGES)).life_expectancy
    return Estimate(rates, value, np.hypot(error, value - fitted))
