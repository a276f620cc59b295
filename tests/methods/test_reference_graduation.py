import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from twmort.methods.reference_graduation import partial_smr, whittaker_ratio

RATES = np.exp(np.linspace(-7, -2, 12))
EXPOSURE = np.full(12, 5000.0)
BOTH = pytest.mark.parametrize("graduate", [partial_smr, whittaker_ratio])


def test_partial_smr_follows_a_worked_example():
    # Ten deaths are expected at each age, so the SMR is 2 and h2 = (400 + 400 - 60) / (4 * 300).
    fit = partial_smr([0, 20, 40], 1000, [0.01] * 3)
    h2 = 740 / 1200
    oldest = math.exp((40 * h2 * math.log(4) + math.log(2) / 3) / (40 * h2 + 1 / 3))
    assert_allclose([fit.smr, fit.heterogeneity], [2, h2])
    assert_allclose(fit.rates, [0.02, 0.02, 0.01 * oldest])


def test_whittaker_ratio_replaces_outliers_and_then_smooths():
    expected = np.array([10.0, 20, 10, 40, 20])
    # The SMR is 1.4, so the ratios 0 and 5 are replaced.
    deaths, ratios = expected * [0, 1, 5, 1, 1.5], np.array([1.4, 1, 1.4, 1, 1.5])
    second = np.diff(np.eye(5), 2, axis=0)
    smooth = np.linalg.solve(np.diag(expected) + 200 * second.T @ second, expected * ratios)
    assert_allclose(whittaker_ratio(deaths, 1000, expected / 1000).rates, smooth * expected / 1000)


def test_whittaker_ratio_does_not_extrapolate_below_zero():
    exposure = np.where(np.arange(12) < 8, 0, 1e5)
    deaths = exposure * RATES * np.maximum(np.arange(12) - 7.5, 0)
    assert (whittaker_ratio(deaths, exposure, RATES).rates > 0).all()


@BOTH
def test_proportional_rates_are_kept_and_empty_ages_filled(graduate):
    exposure = np.where(np.arange(12) % 3 == 0, 0, EXPOSURE)
    fit = graduate(1.3 * RATES * exposure + (exposure == 0), exposure, RATES)
    assert_allclose(fit.rates, 1.3 * RATES)
    assert fit.heterogeneity == 0


@BOTH
def test_bad_tables_leave_the_others_alone(graduate):
    deaths = np.random.default_rng(1).poisson(RATES * EXPOSURE, (5, 12)).astype(float)
    exposure = np.tile(EXPOSURE, (5, 1))
    deaths[1], exposure[2], deaths[3, 4], exposure[4, :-1] = 0, 0, np.nan, 0
    fit = graduate(deaths, exposure, RATES)
    assert_allclose(fit.rates[0], graduate(deaths[0], EXPOSURE, RATES).rates)
    assert not fit.rates[1].any()
    assert np.isnan(fit.rates[2:4]).all()
    assert_allclose(fit.rates[4], RATES * deaths[4, -1] / (5000 * RATES[-1]))


def test_draws_that_share_a_smoother_equal_each_draw_alone():
    exposure, reference = np.array([[400.0] * 8, [0, *[90.0] * 7]]), np.geomspace(0.002, 0.2, 8)
    deaths = np.random.default_rng(1).poisson(exposure * reference, (12, 2, 8))
    alone = [whittaker_ratio(each, exposure, reference).rates for each in deaths]
    np.testing.assert_allclose(whittaker_ratio(deaths, exposure, reference).rates, alone, rtol=1e-7)
