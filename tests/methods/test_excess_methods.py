"""The baselines against statsmodels, hand arithmetic and simulations with a known truth."""

from functools import partial

import numpy as np
import pytest

from tests.support import oracle
from twmort.methods import baselines, weather
from twmort.methods.ageing import risk_growth, risk_index
from twmort.methods.ministry_excess import inpatient_level
from twmort.methods.registration import registered
from twmort.methods.remembered import Memory
from twmort.methods.stepwise import stepwise, variance_inflation

MONTHS = np.arange(150)
TIME, FITTED = (MONTHS + 0.5) / 12, MONTHS < 120
SEASON = baselines.harmonics(TIME, 3)
ONES = np.ones(150)


def noisy(random, level, spread=0.03, correlation=0.5):
    shocks = random.normal(0, spread * np.sqrt(1 - correlation**2), 200)
    persistent = np.convolve(shocks, correlation ** np.arange(50))[50:200]
    return random.poisson(level * np.exp(0.1 * SEASON[:, 3] + 0.01 * TIME + persistent)) * 1.0


def test_the_economists_baseline_is_reproduced():
    rows = oracle("economist_taiwan")
    year, month, days, deaths, expected = (c.cast(float).to_numpy() for c in rows.iter_columns())
    fit = baselines.trend_and_month(
        deaths, days, year, month.astype(int), 12 * year + month <= 24242
    )
    assert fit.expected[year >= 2020] == pytest.approx(expected[year >= 2020], abs=1e-6, rel=0)


def test_the_count_model_solves_the_poisson_equations():
    import statsmodels.api as sm

    deaths, exposure = noisy(np.random.default_rng(1), 300), 1 + 0.1 * (MONTHS % 2)
    design = np.column_stack([ONES, TIME, SEASON])
    peer = sm.GLM(deaths[:120], design[:120], sm.families.Poisson(), exposure=exposure[:120]).fit()
    fit = baselines.count_baseline(deaths, exposure, TIME, SEASON, FITTED)
    assert fit.expected == pytest.approx(peer.predict(design, exposure=exposure), rel=1e-7)


def test_least_squares_limits_are_the_textbook_ones_without_correlation():
    import statsmodels.api as sm

    deaths = 100 + TIME + (-1.0) ** MONTHS
    design = np.column_stack([ONES, TIME])
    peer = sm.OLS(deaths[:120], design[:120]).fit().get_prediction(design).conf_int(obs=True)
    limits = baselines.linear_baseline(deaths, design, FITTED).limits(np.eye(150, dtype=bool))
    assert np.column_stack([limits.lower, limits.upper]) == pytest.approx(peer)


@pytest.mark.parametrize("level", [5, 300, 15_000])
def test_limits_cover_months_and_their_sum(level):
    random, inside = np.random.default_rng(level), []
    members = np.vstack([np.eye(150, dtype=bool)[120:], ~FITTED])
    for _ in range(150):
        drift = np.cumsum(random.normal(0, baselines.DRIFT / np.sqrt(12), 150) * ~FITTED)
        deaths = noisy(random, level * np.exp(drift))
        limits = baselines.count_baseline(deaths, ONES, TIME, SEASON, FITTED).limits(members)
        inside.append((limits.lower <= members @ deaths) & (members @ deaths <= limits.upper))
    assert 0.93 < np.mean(inside, axis=0)[:-1].mean() < 0.97
    assert 0.89 < np.mean(inside, axis=0)[-1] < 0.99


@pytest.mark.parametrize("bias", [-50, 50])
def test_given_coefficients_limits_allow_for_a_bias_of_either_sign(bias):
    deaths = 1000 + bias + (-1.0) ** MONTHS
    limits = baselines.given_baseline(deaths, 1000 * ONES, FITTED, ONES).limits(~FITTED[None])
    assert limits.upper - limits.value == pytest.approx(1.98 * 50 * 30, rel=0.001)


def test_a_result_is_remembered_by_its_inputs_content():
    calls = []
    total = partial(Memory().call, lambda values: calls.append(1) or values.sum(axis=0).tolist())
    values = np.arange(4.0)
    assert [total(values), total(values.copy()), len(calls)] == [6, 6, 1]
    assert total(values.reshape(2, 2)) == [2, 4]
    values[0] = 1
    assert total(values) == 7


def test_weather_stays_only_where_it_helps():
    random = np.random.default_rng(2)
    cold, other = random.normal(size=(2, 150))
    deaths = noisy(random, 10_000 * np.exp(0.04 * cold))
    cold[-1] = np.nan
    fit, kept = baselines.count_baseline_with_weather(
        deaths, ONES, TIME, SEASON, FITTED, np.column_stack([cold, other])
    )
    assert kept.tolist() == [True, False]
    assert fit.coefficients[-1] == pytest.approx(0.04, abs=0.008)
    spread = fit.scatter / fit.expected
    assert spread[-1] == pytest.approx(np.hypot(spread[-13], 0.04), rel=0.2)


def test_cold_always_stays_and_is_shrunk_the_more_the_less_the_months_tell():
    random = np.random.default_rng(2)
    cold = random.normal(size=150)
    for size, least, most in ((10_000, 0.97, 1.0), (5, 0.05, 0.3)):
        deaths = noisy(random, size * np.exp(0.002 * cold))
        plain = baselines.count_baseline(
            deaths, ONES, TIME, np.column_stack([SEASON, cold]), FITTED
        )
        fit, kept = baselines.count_baseline_with_weather(
            deaths, ONES, TIME, SEASON, FITTED, cold[:, None]
        )
        assert kept.all() and abs(plain.coefficients[-1]) < 2 * plain.standard_errors[-1]
        share = 0.02**2 / (0.02**2 + plain.standard_errors[-1] ** 2)
        assert fit.coefficients[-1] == pytest.approx(share * plain.coefficients[-1])
        assert least < share < most


def test_an_undetermined_fit_is_none():
    assert baselines.count_baseline(0 * ONES, ONES, TIME, SEASON, FITTED) is None
    assert baselines.count_baseline(ONES, ONES, TIME, SEASON, MONTHS < 10) is None
    assert baselines.month_mean(ONES, MONTHS % 12 + 1, MONTHS % 12 > 0) is None


def test_a_closed_office_delays_deaths_and_loses_none():
    is_open = np.ones(100, bool)
    is_open[60:69] = False
    done = registered(is_open)
    assert done[59] == pytest.approx(1)
    assert done[60:69].sum() == 0
    assert done[69] == pytest.approx(0.4 * (1.5 + 10))
    assert done[60:].sum() == pytest.approx(40, abs=1e-4)


def test_a_new_age_grid_is_not_ageing():
    people, bounds = np.zeros((3, 111)), np.zeros((3, 111), bool)
    people[0, :100:5], bounds[0, :100:5] = 50, True
    people[1:, :100], bounds[1:, :100] = [[10], [11]], True
    assert risk_growth(people, bounds) == pytest.approx([0, np.log(1.1)])


def test_one_bad_year_lowers_the_risk_once():
    index = risk_index(np.array([0.03, 0.03, 0.03, -0.02, np.nan]), np.array([2, 3, 3.5, 4]))
    assert np.log(index) == pytest.approx([0.09, 0.07, 0.085, 0.10])


def test_the_range_is_rounded_before_it_is_compared():
    ranges = weather.daily_range(np.array([[26.2, 26.1, np.nan]]), np.full(3, 20.1))
    counted = weather.days_from(ranges, np.array([6.0, 6.1, 6.2]), np.array([0]), 1)
    assert counted.ravel().tolist() == [3, 1.5, 0]
    assert np.isnan(weather.days_from(ranges, np.array([6.0]), np.array([0]), 0)).all()


def test_inpatient_levels_change_past_8_and_16_per_cent():
    levels = inpatient_level([120, 92, 91.9, 84, 83.9, np.nan], 100)
    assert levels == pytest.approx([0, 0, -1, -1, -2, np.nan], nan_ok=True)


def test_the_screen_keeps_out_a_near_copy():
    a, b, c, noise = np.random.default_rng(3).normal(size=(4, 200))
    terms = np.column_stack([a, a + 0.1 * b, c])
    assert variance_inflation(terms) == pytest.approx(np.diag(np.linalg.inv(np.corrcoef(terms.T))))
    assert stepwise(terms, 5 * a + b + 0.1 * noise, 1000) == [0, 1]
    assert stepwise(terms, 5 * a + b + 0.1 * noise) == [1]


def test_a_term_leaves_once_others_explain_it():
    a, b, c, noise = np.random.default_rng(4).normal(size=(4, 200))
    assert stepwise(np.column_stack([a + b + 0.7 * c, a, b]), a + b + 0.1 * noise) == [1, 2]
