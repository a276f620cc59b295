import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import oracle
from twmort.methods import (
    common_ages,
    poisson_limits,
    regroup,
    standardised_rate,
    standardised_ratio,
)


def phe_inputs(area, *columns):
    return [oracle("in_phe").filter(area=area)[column].to_numpy() for column in columns]


def limits(estimate):
    return np.array([estimate.value, estimate.lower, estimate.upper])


def test_direct_rates_agree_with_phe():
    expected = oracle("phe_dsr").drop_nulls("value")
    assert expected.height == 4
    for area, *wanted in expected.select("area", "value", "lowercl", "uppercl").iter_rows():
        ours = standardised_rate(*phe_inputs(area, "deaths", "population", "esp2013"))
        assert_allclose(limits(ours), wanted, atol=1e-6)


@pytest.mark.parametrize("name", ["phe_smr", "phe_isr"])
def test_indirect_rates_agree_with_phe(name):
    for row in oracle(name).iter_rows(named=True):
        ours = standardised_ratio(
            *phe_inputs(row["area"], "deaths", "population", "ref_deaths", "ref_population")
        )
        wanted = [row["value"], row["lowercl"], row["uppercl"]]
        assert_allclose(limits(ours) * row.get("ref_rate", 1), wanted, atol=1e-6)


def test_exact_limits_are_the_tabulated_ones():
    assert_allclose(
        limits(poisson_limits([0, 1, 9]))[1:],
        [[0, 0.0253, 4.1154], [3.6889, 5.5716, 17.0848]],
        atol=1e-4,
    )


def test_no_deaths_is_a_rate_of_zero_with_an_upper_limit():
    assert_allclose(
        limits(standardised_rate([0, 0], [500, 500], [1, 1])), [0, 0, 368.888], atol=1e-3
    )


def test_an_empty_group_is_merged_with_the_one_before():
    ours = standardised_rate([1, 3, 1], [100, 50, 0], [5, 3, 2])
    assert ours.value == pytest.approx(1e5 * (0.5 * 1 / 100 + 0.5 * 4 / 50))


def test_an_area_without_people_is_missing_and_harms_no_other():
    ours = standardised_rate([[0, 0], [1, 2]], [[0, 0], [100, 100]], [1, 1])
    assert_allclose(ours.value, [np.nan, 1500])


def test_weights_are_matched_by_age():
    shared = common_ages([0, 1, 5, 10], [0, 5, 10, 15])
    assert regroup([1, 2, 4, 8], [0, 1, 5, 10], shared).tolist() == [3, 4, 8]
    with pytest.raises(ValueError, match="cannot be merged"):
        regroup([1, 2], [0, 5], [0, 1])


def test_the_methods_load_no_pipeline_library():
    code = "import sys, twmort.methods; print({'prefect', 'duckdb', 'polars', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
