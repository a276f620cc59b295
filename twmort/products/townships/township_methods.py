"""The established methods for a township's life expectancy, each giving a value and its standard error."""

from collections.abc import Callable

import numpy as np

from twmort.methods import chiang_table
from twmort.methods.arrays import Floats
from twmort.methods.intervals import EXACT_BELOW, normal_quantile, poisson_limits
from twmort.methods.rate_tables import (
    bootstrap_standard_error,
    delta_standard_error,
    expectancy_of,
    life_expectancy_from_rates,
)
from twmort.methods.reference_graduation import partial_smr, whittaker_ratio
from twmort.methods.relational import FittedRates, topals
from twmort.products.life_tables.life_table import LONGEST_LIFE
from twmort.products.townships.history import AGES, MIDDLES, national_rates

# By table and age.
Expectancy = tuple[Floats, Floats]
# Deaths, exposure and the nation's two, by table, year and age; and a source of draws.
Method = Callable[[Floats, Floats, Floats, Floats, np.random.Generator], Expectancy]

_DRAWS = 60


def expectancy(fit: FittedRates) -> Expectancy:
    return life_expectancy_from_rates(fit.rates, AGES), delta_standard_error(
        fit.rates, fit.log_covariance, AGES
    )


def _allowing_for_few(error: Floats, rates: Floats, deaths: Floats) -> Floats:
    """From a few deaths, curvature and draws understate the error. It is then at least what the
    exact limits of their number make of the rates' level."""
    total = deaths.sum(axis=-1)
    few = (total > 0) & (total < EXACT_BELOW)
    if few.any():
        count = poisson_limits(total[few][:, None])
        longest, shortest = (
            expectancy_of(rates[few] * limit / count.value, AGES, "both")
            for limit in (count.lower, count.upper)
        )
        longest = np.minimum(longest, LONGEST_LIFE - AGES)
        error[few] = np.maximum(error[few], (longest - shortest) / (2 * normal_quantile(0.95)))
    return error


def _chiang(deaths: Floats, exposure: Floats, *_: object) -> Expectancy:
    table = chiang_table(deaths[..., -1, :], exposure[..., -1, :], AGES)
    return table.life_expectancy, table.standard_error


def _topals(years: int) -> Method:
    def method(
        deaths: Floats,
        exposure: Floats,
        national_deaths: Floats,
        national_exposure: Floats,
        _: object,
    ) -> Expectancy:
        d, n, *nation = (
            each[..., -years:, :].sum(axis=-2)
            for each in (deaths, exposure, national_deaths, national_exposure)
        )
        fit = topals(d, n, national_rates(*nation), MIDDLES)
        value, error = expectancy(fit)
        return value, _allowing_for_few(error, fit.rates, d)

    return method


def _graduated(graduate: Callable[[Floats, Floats, Floats], Floats]) -> Method:
    def method(
        deaths: Floats,
        exposure: Floats,
        national_deaths: Floats,
        national_exposure: Floats,
        random: np.random.Generator,
    ) -> Expectancy:
        d, n = deaths[..., -1, :], exposure[..., -1, :]
        reference = national_rates(national_deaths[..., -1, :], national_exposure[..., -1, :])

        def estimate(counted: Floats) -> Floats:
            return life_expectancy_from_rates(graduate(counted, n, reference), AGES)

        rates = graduate(d, n, reference)
        error = bootstrap_standard_error(estimate, rates * n, random, _DRAWS)
        return life_expectancy_from_rates(rates, AGES), _allowing_for_few(error, rates, d)

    return method


# Each with the number of years that it pools.
METHODS: dict[str, tuple[Method, int]] = {
    "chiang": (_chiang, 1),
    "partial_smr": (_graduated(lambda *counts: partial_smr(*counts).rates), 1),
    "whittaker_ratio": (_graduated(lambda *counts: whittaker_ratio(*counts).rates), 1),
    "topals": (_topals(1), 1),
    "topals_3_years": (_topals(3), 3),
}
