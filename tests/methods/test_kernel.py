import numpy as np
import pytest
from numpy.testing import assert_allclose

from twmort.methods.kernel import kernel_rates

AGES = np.arange(30)


def test_two_ages_worked_by_hand():
    k = np.exp(-0.5)
    expected = [(1 + 6 * k) / (100 + 200 * k), (6 + k) / (200 + 100 * k)]
    assert_allclose(kernel_rates([1, 6], [100, 200], [60, 65], 5), expected)


def test_the_bandwidth_leads_from_crude_rates_to_the_pooled_one():
    deaths = np.random.default_rng(1).poisson(5, 30)
    narrow, middling, wide = kernel_rates(deaths, 100, AGES, [0.01, 2, 1e6])
    assert_allclose(narrow, deaths / 100)
    assert_allclose(wide, deaths.mean() / 100)
    assert narrow.min() < middling.min() < middling.max() < narrow.max()


def test_a_constant_rate_passes_unchanged_and_a_bad_table_harms_no_other():
    exposure = np.random.default_rng(2).integers(0, 3, 30) * [[1], [0], [np.nan]]
    rates = kernel_rates(0.02 * exposure, exposure, AGES, 2)
    assert_allclose(rates[0], 0.02)
    assert np.isnan(rates[1:]).all()


def test_the_bandwidth_must_be_positive():
    with pytest.raises(ValueError, match="bandwidth"):
        kernel_rates([1, 2], [9, 9], [0, 1], 0)
