import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import oracle
from twmort.methods import (
    chiang_table,
    delta_standard_error,
    learn_prior,
    small_area_rates,
    table_from_rates,
    topals,
)

AGES = np.arange(0, 90, 5)
MIDDLES = AGES + 2.5
STANDARD = 0.0004 + 4e-5 * np.exp(0.095 * MIDDLES)
SHAPE = np.exp(-5 * np.cumsum(STANDARD)) / np.exp(-5 * np.cumsum(STANDARD)).sum()


def areas(spread, size=3000, count=400, years=10, seed=0):
    """Areas whose level differs from the standard's by this much, with their true rates."""
    random = np.random.default_rng(seed)
    truth = STANDARD * np.exp(random.normal(0, spread, (count, 1, 1))) * np.ones((years, 1))
    exposure = np.broadcast_to(size * SHAPE, truth.shape)
    return random.poisson(truth * exposure).astype(float), exposure, truth[:, -1]


def test_topals_equals_schmertmanns():
    truth, draws = oracle("in_small_area_truth"), oracle("in_small_area_draws")
    deaths = draws.filter(person_years=10_000, replicate=1).drop("person_years", "replicate").row(0)
    fit = topals(deaths, 10_000 * truth["population_share"], truth["standard_near"], truth["age"])
    assert_allclose(np.log(fit.rates), oracle("topals_fitted")["log_m"], atol=1e-6)
    assert_allclose(fit.log_standard_error, oracle("topals_fitted")["se"], atol=1e-6)


def test_topals_has_no_fit_without_deaths_and_spares_the_other_tables():
    fit = topals([0 * STANDARD, 2e3 * STANDARD], 1000, STANDARD, MIDDLES)
    assert np.isnan(fit.rates[0]).all()
    assert_allclose(fit.rates[1], 2 * STANDARD)


def test_the_delta_method_on_poisson_rates_is_close_to_chiangs():
    deaths = 1e5 * SHAPE * STANDARD
    ours = delta_standard_error(STANDARD, np.diag(1 / deaths), AGES)
    assert_allclose(ours, chiang_table(deaths, 1e5 * SHAPE, AGES).standard_error, rtol=0.06)


@pytest.mark.parametrize("spread", [0.03, 0.3])
def test_the_amount_to_borrow_is_learnt_and_the_intervals_hold(spread):
    deaths, exposure, truth = areas(spread)
    prior = learn_prior(deaths, exposure, STANDARD, MIDDLES)
    fit = small_area_rates(deaths, exposure, STANDARD, MIDDLES, prior)
    assert prior.deviations[0] == pytest.approx(spread, abs=0.025)

    def error(rates):
        return (
            table_from_rates(rates, AGES).life_expectancy
            - table_from_rates(truth, AGES).life_expectancy
        )[:, 0]

    peer = topals(deaths[:, -3:].sum(axis=1), 3 * exposure[:, 0], STANDARD, MIDDLES)
    assert error(fit.rates).std() < 0.7 * error(peer.rates).std()
    assert (
        np.mean(
            np.abs(error(fit.rates))
            < 1.96 * delta_standard_error(fit.rates, fit.log_covariance, AGES)[:, 0]
        )
        > 0.92
    )


def test_a_class_of_areas_keeps_its_gap_however_small_they_are():
    deaths, exposure, _ = areas(0.05, size=500, years=2)
    classes = (np.arange(len(deaths)) < 60).astype(int)
    deaths[:60] = np.random.default_rng(1).poisson(2 * STANDARD * exposure[:60])
    prior = learn_prior(deaths, exposure, STANDARD, MIDDLES, classes)
    fit = small_area_rates(deaths, exposure, STANDARD, MIDDLES, prior, classes)
    assert (fit.history * exposure)[:60].sum() == pytest.approx(deaths[:60].sum(), rel=0.02)


def test_a_disaster_shows_in_its_year_and_not_after():
    calm = np.tile(6000 * SHAPE * STANDARD, (5, 1))
    struck = calm + np.outer([0, 0, 0, 1, 0], 400 * SHAPE)
    during, after = (
        small_area_rates(struck[:end], 6000 * SHAPE, STANDARD, MIDDLES) for end in (4, 5)
    )
    assert after.disaster.tolist() == [False, False, False, True, False]
    assert_allclose(after.rates, STANDARD, rtol=1e-6)
    assert during.rates @ (6000 * SHAPE) == pytest.approx(struck[3].sum(), rel=0.03)


def test_no_deaths_and_empty_groups_still_give_a_figure():
    exposure = np.where(AGES < 80, 200 * SHAPE, 0.0)[None]
    fit = small_area_rates(0 * exposure, exposure, STANDARD, MIDDLES)
    assert 0 < delta_standard_error(fit.rates, fit.log_covariance, AGES)[0] < 10
    assert ((fit.rates > 0) & (fit.rates < STANDARD)).all()


def test_a_class_of_one_is_not_drawn_towards_itself():
    deaths, exposure, _ = areas(0.05, count=30)
    classes = (np.arange(30) == 0).astype(int)
    assert (
        not learn_prior(deaths * (1 - classes[:, None, None]), exposure, STANDARD, MIDDLES, classes)
        .means[1]
        .any()
    )


def test_a_missing_count_is_not_taken_for_no_deaths():
    exposure = np.tile(1e5 * SHAPE, (3, 1))
    deaths = np.stack([STANDARD * exposure] * 2)
    deaths[0, -1, 10:], deaths[1] = np.nan, np.nan
    fit = small_area_rates(deaths, exposure, STANDARD, MIDDLES)
    assert_allclose(fit.rates[0], STANDARD)
    assert np.isnan(fit.rates[1]).all()


@pytest.mark.parametrize(
    "wrong", [{"classes": 1}, {"classes": 0.5}, {"prior": 0.1}, {"disaster": [True] * 3}]
)
def test_a_wrong_argument_is_named(wrong):
    deaths, exposure, _ = areas(0.05, count=2, years=2)
    with pytest.raises(ValueError, match=next(iter(wrong))):
        small_area_rates(deaths, exposure, STANDARD, MIDDLES, **wrong)
