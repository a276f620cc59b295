import numpy as np
import pytest
from numpy.testing import assert_allclose

from twmort.methods.lee_carter import lee_carter_partial_smr, lee_carter_poisson, lee_carter_svd

A, B, K = np.linspace(-7, -2, 10), np.linspace(0.15, 0.05, 10), np.linspace(3, -3, 9)
RATES = np.exp(A + K[:, None] * B)
BOTH = pytest.mark.parametrize("fit", [lee_carter_svd, lee_carter_poisson])


@BOTH
def test_the_parameters_are_recovered(fit):
    found = fit(1e9 * RATES, 1e9)
    for estimate, truth in ((found.ax, A), (found.bx, B), (found.kt, K)):
        assert_allclose(estimate, truth, atol=1e-3)
    assert_allclose([found.bx.sum(), found.kt.sum()], [1, 0], atol=1e-12)


@BOTH
def test_a_bad_table_leaves_the_others_alone(fit):
    deaths = np.random.default_rng(1).poisson(2000 * RATES, (2, *RATES.shape)).astype(float)
    deaths[1, 0, 0] = np.nan
    found = fit(deaths, 2000)
    assert found.converged.tolist() == [True, False]
    assert_allclose(found.rates[0], fit(deaths[0], 2000).rates)
    assert np.isnan(found.rates[1]).all()


def test_the_poisson_fit_keeps_each_ages_deaths_however_sparse():
    exposure = np.full(RATES.shape, 30.0)
    exposure[:, 3] = exposure[2] = 0
    deaths = np.random.default_rng(2).poisson(exposure * RATES, (300, *RATES.shape))
    found = lee_carter_poisson(deaths, exposure)
    assert found.converged.all()
    assert_allclose((found.rates * exposure).sum(axis=-2), deaths.sum(axis=-2))
    assert not lee_carter_poisson(0 * RATES, exposure).converged


def test_partial_smr_follows_the_last_years_of_the_fit():
    recent = RATES[-3:].mean(axis=0)
    found = lee_carter_partial_smr(1e9 * RATES, 1e9, [recent / 2, RATES.mean(axis=0)], 3)
    assert_allclose(found.rates, [recent, recent], rtol=1e-3)
    assert found.smr[0] == pytest.approx(2, rel=1e-3)
