"""Our estimator for a year's townships, and the two that borrow more where it is not believable."""

from dataclasses import dataclass

import numpy as np

from twmort.methods.adjusted_tables import with_both_between
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.both_sexes import with_both_sexes_rates
from twmort.methods.intervals import normal_quantile
from twmort.methods.rate_tables import delta_standard_error, table_from_rates
from twmort.methods.relational import FittedRates, topals
from twmort.methods.small_area import NEIGHBOURLY, small_area_rates
from twmort.methods.small_area_sexes import Areas, learn_shared_prior, shared_rates
from twmort.products.believable import believable_at_birth
from twmort.products.townships.history import AGES, MIDDLES, History, county_standards
from twmort.products.townships.traits import KINDS, kinds_of, traits_of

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


def areas_of(past: History, rows: Ints, nation: Floats | None = None) -> tuple[Areas, Flags]:
    """Some `rows` of TOWNSHIPS as the estimator takes them, and which of their traits are strong.

    `nation` has other national rates for their standards, by township and sex.
    """
    standards = np.stack(
        [
            county_standards(past, sex, rows, None if nation is None else nation[:, sex])
            for sex in range(2)
        ],
        axis=1,
    )
    (traits, strong), counts = traits_of(past), (past.deaths[rows, :2], past.exposure[rows, :2])
    kinds, disaster = kinds_of(past)[rows], past.disaster[rows]
    return Areas(counts[0], counts[1], standards, MIDDLES, traits[rows], kinds, disaster), strong


class Estimator:
    def __init__(self, past: History, rows: Ints) -> None:
        self._areas, strong = areas_of(past, rows)
        self.prior = learn_shared_prior(self._areas, strong, KINDS)

    def of_the_year(self) -> Estimate:
        """The last. A disaster in it is fitted alone, each sex by itself."""
        areas, struck = self._areas, self._areas.disaster[:, -1]
        rates, covariance = shared_rates(areas, self.prior)
        if struck.any():
            own = areas.of(struck)
            alone = small_area_rates(
                own.deaths, own.exposure, own.standard, MIDDLES, disaster=own.disaster[:, None]
            )
            rates[struck], covariance[struck] = alone.rates, _side_by_side(alone)
        return estimate(rates, covariance, areas.exposure[:, :, -1])

    def smoothed(self, year: int) -> Estimate:
        """The year at this position, from those on both sides, and as if it had no disaster."""
        return estimate(
            *shared_rates(self._areas, self.prior, year), self._areas.exposure[:, :, year]
        )

    def pooled(self) -> Estimate:
        """TOPALS on all the years as one, so that a disaster counts as one year among them."""
        deaths, exposure, standard = self._areas.deaths, self._areas.exposure, self._areas.standard
        d, n, expected = (each.sum(axis=-2) for each in (deaths, exposure, exposure * standard))
        fit = topals(d, n, np.where(n > 0, ratio(expected, n), standard[:, :, -1]), MIDDLES)
        return estimate(fit.rates, _side_by_side(fit), n)

    def of_the_standard(self) -> Estimate:
        """The standard's rates, with the uncertainty of a township whose own deaths are unknown."""
        nobody = 0 * self._areas.exposure
        fit = small_area_rates(nobody, nobody, self._areas.standard, MIDDLES, NEIGHBOURLY)
        together = np.kron(np.ones((2, 2)), fit.log_covariance[:, 0]).astype(float)
        return estimate(fit.rates, together, self._areas.exposure[:, :, -1])


def estimate(rates: Floats, covariance: Floats, exposure: Floats) -> Estimate:
    """From men's and women's rates, and the covariance of all their logs. Both sexes' follow from them."""
    every = with_both_sexes_rates(rates, exposure)
    # How far each of the three sexes' log rates follows men's, and women's.
    men = ratio(with_both_sexes_rates(rates * np.array([[1], [0]]), exposure), every, 0.0)
    men[..., 0, :], men[..., 1, :] = 1, 0
    shares, blocks = (men, 1 - men), np.nan_to_num(covariance, posinf=0.0, neginf=0.0)
    blocks = blocks.reshape(*covariance.shape[:-2], 1, 2, AGES.size, 2, AGES.size)
    each = sum(
        shares[a][..., None] * blocks[..., a, :, b, :] * shares[b][..., None, :]
        for a in range(2)
        for b in range(2)
    )
    value = with_both_between(table_from_rates(every, AGES)).life_expectancy
    return Estimate(every, value, delta_standard_error(every, each, AGES))


def _side_by_side(fit: FittedRates) -> Floats:
    """The covariance of two sexes that were fitted apart."""
    blocks = np.zeros((len(fit.rates), 2, AGES.size, 2, AGES.size))
    blocks[:, 0, :, 0], blocks[:, 1, :, 1] = fit.log_covariance[:, 0], fit.log_covariance[:, 1]
    return blocks.reshape(len(blocks), 2 * AGES.size, -1)
