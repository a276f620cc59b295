"""Each quick path gives what the plain one gives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from twmort.methods import (
    bootstrap_lee_carter,
    bootstrap_standard_error,
    lee_carter_poisson,
    regroup,
    standardised_rate,
    whittaker_ratio,
)


def test_many_tables_are_regrouped_as_one_is():
    values = np.random.default_rng(1).integers(0, 99, (2000, 6)).astype(float)
    values[0, 2] = np.nan
    expected = np.column_stack([values[:, :2].sum(axis=1), values[:, 2], values[:, 3:].sum(axis=1)])
    assert_array_equal(regroup(values, [0, 1, 5, 10, 15, 20], [0, 5, 10]), expected)


def test_causes_that_share_an_exposure_with_an_empty_group():
    deaths = np.array([[1.0, 2, 3], [4, 0, 6]])
    found = standardised_rate(deaths, [100, 0, 200], [1, 1, 2]).value
    assert_allclose(found, 1e5 * np.array([3 / 200 + 3 / 400, 4 / 200 + 6 / 400]))


def test_draws_that_share_an_exposure_are_graduated_as_each_alone():
    random = np.random.default_rng(2)
    exposure, reference = random.uniform(100, 900, (3, 8)), np.geomspace(0.002, 0.1, 8)
    exposure[1, 2], exposure[2, 1:] = 0, 0
    deaths = random.poisson(exposure * reference, (20, 3, 8))
    alone = [whittaker_ratio(each, exposure, reference).rates for each in deaths]
    assert_allclose(whittaker_ratio(deaths, exposure, reference).rates, alone, rtol=1e-11)


def test_draws_without_a_figure_are_left_out_of_a_standard_error():
    figures = np.array([[1, 1, np.nan], [2, np.inf, np.nan], [3, 5, 7]])
    found = bootstrap_standard_error(lambda _: figures, [1, 1, 1], np.random.default_rng(0), 3)
    assert_allclose(found, [1, np.sqrt(8), np.nan])


@pytest.mark.parametrize("draws", [1, 130])
def test_a_bootstrap_in_blocks_has_the_draws_of_one_call(draws):
    exposure = np.full((40, 50), 1e5)
    rates = np.exp(np.linspace(-7, -2, 50) - 0.02 * np.arange(40)[:, None])
    deaths = np.random.default_rng(4).poisson(exposure * rates)
    means = exposure * lee_carter_poisson(deaths, exposure).rates
    drawn = np.random.default_rng(5).poisson(means, (draws, 40, 50))
    refits = bootstrap_lee_carter(deaths, exposure, np.random.default_rng(5), draws)
    assert_allclose(refits.kt, lee_carter_poisson(drawn, exposure).kt, atol=1e-8)
