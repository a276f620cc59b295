import numpy as np
import pytest
from numpy.testing import assert_allclose

from twmort.methods.lee_carter import lee_carter_approximation, lee_carter_svd, lee_carter_weighted
from twmort.methods.lee_carter_likelihood import (
    lee_carter_partial_smr,
    lee_carter_poisson,
    lee_carter_shrunk,
)

A, B, K = np.linspace(-7, -2, 10), np.linspace(0.15, 0.05, 10), np.linspace(3, -3, 9)
RATES = np.exp(A + K[:, None] * B)
EVERY_FIT = pytest.mark.parametrize(
    "fit",
    [
        lee_carter_svd,
        lee_carter_approximation,
        lee_carter_weighted,
        lee_carter_poisson,
        lee_carter_shrunk,
    ],
)


@EVERY_FIT
def test_the_parameters_are_recovered(fit):
    found = fit(1e9 * RATES, 1e9)
    for estimate, truth in ((found.ax, A), (found.bx, B), (found.kt, K)):
        assert_allclose(estimate, truth, atol=1e-3)
    assert_allclose([found.bx.sum(), found.kt.sum()], [1, 0], atol=1e-12)


@EVERY_FIT
def test_a_bad_table_leaves_the_others_alone(fit):
    deaths = np.random.default_rng(1).poisson(20_000 * RATES, (2, *RATES.shape)).astype(float)
    deaths[1, 0, 0] = np.nan
    found = fit(deaths, 20_000)
    assert found.converged.tolist() == [True, False]
    assert_allclose(found.rates[0], fit(deaths[0], 20_000).rates)
    assert np.isnan(found.rates[1]).all()


def test_the_shrunk_fit_keeps_each_ages_deaths_however_sparse():
    exposure = np.full(RATES.shape, 30.0)
    exposure[:, 3] = exposure[2] = 0
    deaths = np.random.default_rng(2).poisson(exposure * RATES, (300, *RATES.shape))
    found = lee_carter_shrunk(deaths, exposure)
    assert found.converged.all()
    assert_allclose(np.nansum(found.rates * exposure, axis=-2), deaths.sum(axis=-2))
    assert not lee_carter_shrunk(0 * RATES, exposure).converged


def test_partial_smr_follows_the_last_years_of_the_fit():
    recent = RATES[-3:].mean(axis=0)
    found = lee_carter_partial_smr(1e9 * RATES, 1e9, [recent / 2, RATES.mean(axis=0)], 3)
    assert_allclose(found.rates, [recent, recent], rtol=1e-3)
    assert found.smr[0] == pytest.approx(2, rel=1e-3)


@EVERY_FIT
def test_what_an_excluded_year_or_cell_holds_changes_nothing(fit):
    deaths, weights = (
        np.random.default_rng(3).poisson(1e6 * RATES).astype(float),
        np.ones(RATES.shape),
    )
    weights[4] = weights[1, 2] = 0
    spoilt = np.where(weights == 0, np.nan, deaths)
    found = fit(spoilt, 1e6, weights)
    assert_allclose(found.rates, fit(deaths, 1e6, weights).rates)
    assert np.isnan(found.kt).tolist() == [t == 4 for t in range(9)]
    assert_allclose(found.rates[1, 2], RATES[1, 2], rtol=0.1)
    assert_allclose([found.bx.sum(), np.nansum(found.kt)], [1, 0], atol=1e-10)
    weights[1, 2] = 1
    assert_allclose(
        np.delete(fit(deaths, 1e6, weights).kt, 4), fit(np.delete(deaths, 4, 0), 1e6).kt, atol=1e-3
    )


def test_the_weighted_fit_solves_its_normal_equations():
    exposure = np.random.default_rng(4).uniform(1e5, 1e7, RATES.shape)
    deaths = np.random.default_rng(5).poisson(exposure * RATES)
    found = lee_carter_weighted(deaths, exposure)
    errors = exposure / 1e7 * np.log(deaths / exposure / found.rates)
    assert_allclose(np.r_[errors.sum(axis=0), found.kt @ errors, errors @ found.bx], 0, atol=1e-8)


def test_the_approximation_by_hand():
    found = lee_carter_approximation(np.exp([[3.0, 6], [2, 5], [1, 1]]), 1)
    assert_allclose(found.kt, [3, 1, -4])
    assert_allclose(found.bx, [7 / 26, 19 / 26])


def test_a_likelihood_without_a_maximum_is_not_passed_off_as_a_fit():
    deaths = np.round(1e4 * RATES)
    deaths[1:, 0] = 0
    assert not lee_carter_poisson(deaths, 1e4).converged
    assert lee_carter_shrunk(deaths, 1e4).converged
