"""Forecasts of made-up populations whose truth is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from twmort.methods.ages import abridged_ages
from twmort.methods.experience import experience
from twmort.methods.index_forecast import CannotForecast, half_drift, noisy_walk, random_walk
from twmort.methods.mortality_fit import fit_lee_carter, fit_li_lee
from twmort.methods.mortality_forecast import (
    Simulation,
    forecast_by_life_expectancy,
    forecast_mortality,
    forecast_no_change,
)
from twmort.methods.old_age_models import fit_apc
from twmort.methods.rate_tables import life_expectancy_from_rates, table_from_rates

AGES, YEARS = abridged_ages(85), np.arange(1980, 2010)
START = 0.004 * (AGES == 0) + 0.0002 + 5e-5 * np.exp(0.095 * AGES)
PACE = np.linspace(0.03, 0.01, AGES.size)


def truth(years=YEARS):
    return START * np.exp(-PACE * (years[:, None] - 1980))


def population(rates, people=1e6, seed=1, **options):
    return experience(
        np.random.default_rng(seed).poisson(people * rates), people, YEARS, AGES, **options
    )


def forecast(fit, horizon=10, reference=None, **options):
    return forecast_mortality(
        fit, Simulation(horizon, 400, **options), np.random.default_rng(9), reference
    )


def test_the_quick_life_expectancy_is_the_tables():
    rates = truth() * np.random.default_rng(1).lognormal(0, 1, (YEARS.size, AGES.size))
    for ages, sex in ((AGES, "male"), (np.arange(0, 95, 5), "both")):
        assert_allclose(
            life_expectancy_from_rates(rates, ages, sex),
            table_from_rates(rates, ages, sex).life_expectancy,
        )


def test_an_excluded_year_keeps_its_place_on_the_calendar():
    rates = truth() * np.where(YEARS >= 2008, 1.3, 1)[:, None]
    fit = fit_lee_carter(population(rates, 1e9, excluded_years=[2008, 2009]))
    assert_allclose(forecast(fit).rates().value, truth(np.arange(2010, 2020)), rtol=0.01)
    assert_allclose(
        forecast(fit, close_up=True).rates().value, truth(np.arange(2008, 2018)), rtol=0.01
    )


def test_a_break_is_not_taken_for_a_trend():
    step = np.linspace(0.7, 2.0, AGES.size)
    rates, later = (
        truth() * np.where(YEARS[:, None] >= 2004, step, 1),
        truth(np.arange(2010, 2020)) * step,
    )
    allowed, ignored = (
        forecast(fit_lee_carter(population(rates, 1e8, breaks=b))).rates().value
        for b in ((2004,), ())
    )
    assert_allclose(allowed, later, rtol=0.03)
    assert np.abs(ignored / later - 1).max() > 0.15


def test_intervals_cover_a_lee_carter_world():
    random, covered = np.random.default_rng(2), []
    for seed in range(80):
        rates = START * np.exp(-PACE * np.cumsum(random.normal(1, 1, 40))[:, None])
        data = population(rates[:30], 2e5, seed)
        limits = forecast(fit_lee_carter(data), index=noisy_walk).life_expectancy()
        future = data.life_expectancy(rates[30:])
        covered.append((limits.lower[:, 0] <= future) & (future <= limits.upper[:, 0]))
    assert 0.92 <= np.mean(covered) < 1


def test_each_source_of_uncertainty_widens_the_rates():
    rates = truth() * np.exp(np.random.default_rng(3).normal(0, 0.02, (YEARS.size, AGES.size)))
    small, large = (fit_lee_carter(population(rates, people)) for people in (3e4, 1e8))

    def width(fit, **options):
        limits = forecast(fit, **options).rates()
        return np.log(limits.upper / limits.lower)[-1, 3]

    assert width(large, index_only=True) < width(large) < width(small)


def test_the_smoothed_jump_off_follows_a_large_population_and_not_chance():
    rates = truth() * np.where((YEARS[:, None] > 2005) & (AGES == 30), 1.3, 1)
    large, small = (
        forecast(fit_lee_carter(population(rates, n), "shrunk")).rates().value[0]
        for n in (1e8, 3e3)
    )
    assert large[7] == pytest.approx(rates[-1, 7], rel=0.06)
    assert_allclose(small[8:], rates[-1, 8:], rtol=0.4)


def test_life_expectancy_follows_its_own_trend():
    data = population(truth(), 1e7, sex="female")
    found = forecast_by_life_expectancy(
        fit_lee_carter(data), Simulation(10, 4000), np.random.default_rng(4)
    )
    history = table_from_rates(data.rates, AGES, "female").life_expectancy[:, 0]
    limits, index = found.life_expectancy(), random_walk(history, 10).interval()
    assert_allclose(
        limits.value[:, 0],
        history[-1] + np.arange(1, 11) * (history[-1] - history[0]) / 29,
        atol=1e-3,
    )
    assert_allclose((limits.upper - limits.lower)[:, 0], index.upper - index.lower, rtol=0.15)


def test_li_lee_keeps_two_populations_together_where_lee_carter_does_not():
    whole, part = (
        population(truth(), 1e7),
        population(truth() * np.exp(0.01 * (YEARS - 1995))[:, None], 1e6, 2),
    )
    common = forecast(fit_lee_carter(whole), 100)
    coherent, alone = (
        forecast(fit_li_lee(part, whole.rates), 100, common),
        forecast(fit_lee_carter(part), 100),
    )
    gaps = [(each.log_rates - common.log_rates)[:, 15] for each in (coherent, alone)]
    assert gaps[0][0] == pytest.approx(0.14, abs=0.03)
    assert abs(gaps[0][-1]) < gaps[0][0] < 1 < gaps[1][-1]


def test_an_age_without_deaths():
    rates = truth() * (AGES > 0)
    limits = forecast(fit_lee_carter(population(rates), "shrunk")).rates()
    assert_allclose(
        [limits.value[0, 0], limits.lower[0, 0], limits.upper[0, 0]],
        [0, 0, 3.689 / 30e6],
        rtol=1e-3,
    )
    whole = population(truth(), 1e7)
    part = fit_li_lee(population(truth(), 30), whole.rates)
    assert (forecast(part, reference=forecast(fit_lee_carter(whole))).rates().lower > 0).all()


def test_apc_finds_a_cohort_in_five_year_groups():
    born = YEARS[:, None] - AGES
    rates = START * np.exp(
        -0.02 * (YEARS[:, None] - 1980) + 0.2 * np.exp(-(((born - 1945) / 8) ** 2))
    )
    fit = fit_apc(population(rates, 1e9).part(ages=slice(12, 18)))
    assert_allclose(fit.rates, rates[:, 12:18], rtol=0.02)


def test_no_change_and_half_drift():
    data = population(truth())
    assert_allclose(
        forecast_no_change(data, Simulation(3), np.random.default_rng(5)).rates().value,
        data.rates[[-1] * 3],
    )
    assert_allclose(half_drift(np.r_[-2.0 * np.arange(10), np.nan], 2).mean, [-20, -21])


def test_a_noisy_walk_looks_through_its_last_year():
    series = 0.5 * np.arange(40) + np.random.default_rng(6).normal(0, 1, 40)
    series[-1] = 19.5 + 2.5
    assert abs(noisy_walk(series, 1).mean[0] - 20) < (random_walk(series, 1).mean[0] - 20) / 2


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (population(0 * truth()), "no deaths in any usable year"),
        (population(truth(), excluded_years=YEARS[2:]), "2 usable years"),
        (population(truth(), weights=AGES != 40), "age 40 has no population"),
        (
            population(truth() * ((YEARS[:, None] == 1980) | (AGES > 0))),
            "poisson fit did not converge",
        ),
    ],
)
def test_a_fit_that_fails_says_why(data, reason):
    with pytest.raises(CannotForecast, match=reason):
        fit_lee_carter(data)
