import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.special import expit

from tests.support import oracle
from twmort.methods.ages import abridged_ages, regroup
from twmort.methods.chiang import chiang_table
from twmort.methods.closure import closed_table
from twmort.methods.gompertz import gompertz_least_squares, gompertz_poisson
from twmort.methods.old_age import kannisto_poisson, makeham_poisson

OLD, SINGLE = np.arange(65, 96), np.arange(101)
HAZARDS = {
    "gompertz": lambda x: np.exp(-10 + 0.095 * x),
    "makeham": lambda x: 0.003 + np.exp(-11 + 0.105 * x),
    "kannisto": lambda x: expit(-11 + 0.11 * x),
}
FITS = {"gompertz": gompertz_poisson, "makeham": makeham_poisson, "kannisto": kannisto_poisson}
PEOPLE = np.exp(-np.cumsum(HAZARDS["gompertz"](SINGLE)))


def english_counts():
    cells = oracle("in_ew_male").filter(year=2011).sort("age")
    return cells["deaths"].to_numpy()[OLD], cells["exposure"].to_numpy()[OLD]


def log_likelihood(hazard, deaths, exposure):
    return (deaths * np.log(hazard * exposure / deaths) - hazard * exposure + deaths).sum()


@pytest.mark.parametrize(
    ("law", "column", "tolerance"),
    [
        ("gompertz", "gompertz_glm", 1e-12),
        # MortalityLaws stops short of the maximum: 4.51e-4 from the regression, for Gompertz.
        ("gompertz", "gompertz_mortalitylaws", 4.55e-4),
        ("kannisto", "kannisto_mortalitylaws", 4.5e-4),
    ],
)
def test_the_laws_agree_with_r_and_fit_no_worse(law, column, tolerance):
    counts, expected = english_counts(), oracle("old_age_laws")
    ours, theirs = FITS[law](*counts, OLD).hazard(expected["age"]), expected[column].to_numpy()
    assert_allclose(ours, theirs, rtol=tolerance)
    assert log_likelihood(ours[:31], *counts) >= log_likelihood(theirs[:31], *counts) - 1e-9


def test_makeham_agrees_with_a_general_optimiser():
    def hazard(p):
        return np.exp(p[0]) + np.exp(p[1] + p[2] * (OLD - 80))

    counts = english_counts()
    best = minimize(
        lambda p: -log_likelihood(hazard(p), *counts),
        [-6, -3, 0.1],
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-9},
    )
    assert_allclose(makeham_poisson(*counts, OLD).hazard(OLD), hazard(best.x), rtol=1e-6)


def test_makeham_is_gompertz_where_the_constant_would_be_negative():
    deaths = 1000 * (HAZARDS["gompertz"](OLD) - 0.005)
    fit = makeham_poisson(deaths, 1000, OLD)
    assert fit.constant == 0
    assert_allclose(fit.hazard(OLD), gompertz_poisson(deaths, 1000, OLD).hazard(OLD))


@pytest.mark.parametrize("law", HAZARDS)
def test_each_law_is_recovered_beside_bad_tables(law):
    deaths, one_age = 1000 * HAZARDS[law](OLD), 1000 * (OLD == 70)
    exposure = [np.full(31, 1000)] * 3 + [one_age]
    fit = FITS[law]([deaths, 0 * deaths, np.nan * deaths, one_age / 10], exposure, OLD)
    assert fit.converged.tolist() == [True, False, False, False]
    assert_allclose(fit.hazard(SINGLE)[0], HAZARDS[law](SINGLE), rtol=1e-7)
    assert np.isnan(fit.hazard(SINGLE)[1:]).all()


def test_least_squares_is_a_weighted_regression_without_the_unusable_ages():
    random = np.random.default_rng(1)
    hazard = HAZARDS["gompertz"](OLD) * random.lognormal(0, 0.2, 31)
    weights = random.uniform(1, 9, 31)
    expected = np.polyfit(OLD[4:], np.log(hazard[4:]), 1, w=weights[4:] ** 0.5)
    hazard[:4] = 0, np.nan, np.inf, -1
    fit = gompertz_least_squares([hazard, 0.1 * (OLD == 70), np.zeros(31)], weights, OLD)
    assert fit.converged.tolist() == [True, False, False]
    assert_allclose([fit.slope[0], fit.intercept[0]], expected)
    assert np.isnan([fit.slope[1:], fit.intercept[1:]]).all()


@pytest.mark.parametrize("law", HAZARDS)
def test_a_closed_table_follows_its_law(law):
    deaths = 1e4 * PEOPLE * HAZARDS[law](SINGLE + 0.5)
    table = closed_table(deaths, 1e4 * PEOPLE, SINGLE, law=law)
    assert not (table.falling or table.failed)
    assert table.ages.tolist() == list(range(111))
    wanted = 1 - np.exp(-HAZARDS[law](np.arange(85, 110) + 0.5))
    assert_allclose(table.death_probability[85:-1], wanted, rtol=1e-7)
    survival = np.exp(-np.cumsum(HAZARDS[law](np.arange(85.005, 140, 0.01))) / 100)
    assert table.life_expectancy[85] == pytest.approx((0.5 + survival.sum()) / 100, abs=0.02)
    shorter = closed_table(deaths, 1e4 * PEOPLE, SINGLE, law=law, open_age=85)
    assert_allclose(shorter.life_expectancy, table.life_expectancy[:86])


@pytest.mark.parametrize("law", HAZARDS)
def test_falling_rates_and_failed_fits_are_flagged_and_closed_with_the_pooled_rate(law):
    ages = abridged_ages()
    deaths = np.array([np.linspace(40, 10, 19), 5.0 * ((ages < 60) | (ages == 85))])
    table, plain = closed_table(deaths, 1000, ages, law=law), chiang_table(deaths, 1000, ages)
    assert (table.falling.tolist(), table.failed.tolist()) == ([True, False], [False, True])
    assert_allclose(table.life_expectancy[:, :19], plain.life_expectancy)
    assert_allclose(table.life_expectancy[:, -1], [100, 200])


@pytest.mark.parametrize("law", HAZARDS)
@pytest.mark.parametrize("ages", [SINGLE, abridged_ages()])
def test_tiny_populations_give_lawful_tables(law, ages):
    random = np.random.default_rng(2)
    people = random.poisson(random.choice([2, 10, 80], (300, 1)) * PEOPLE)
    deaths = random.poisson(people * HAZARDS["makeham"](SINGLE))
    deaths[:, 50] += 1
    deaths, people = regroup(deaths, SINGLE, ages), regroup(people, SINGLE, ages)
    table = closed_table(deaths, people, ages, law=law)
    assert table.falling.any() and table.failed.any()
    assert ((table.death_probability >= 0) & (table.death_probability <= 1)).all()
    assert (np.diff(table.survivors) <= 0).all()
    assert (np.isfinite(table.life_expectancy) & (table.life_expectancy > 0)).all()


def test_bad_closure_settings_are_errors():
    for name, value in (("law", "weibull"), ("from_age", 83), ("fitted_ages", (80, 95))):
        with pytest.raises(ValueError, match=name):
            closed_table(np.ones(19), 100, abridged_ages(), **{name: value})
