import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from tests.support import oracle
from twmort.methods import (
    abridged_ages,
    annual_table,
    chiang_table,
    gompertz_poisson,
    infant_years_lived,
    life_table,
    regroup,
    ungroup_deaths,
    ungroup_population,
)

AGES = abridged_ages()
SINGLE = np.arange(101)
HAZARD = 0.004 * (SINGLE == 0) + 0.0002 + 3e-5 * np.exp(0.095 * (SINGLE + 0.5))
STATIONARY = np.exp(-np.cumsum(HAZARD) + HAZARD / 2)
sparse_counts = arrays(float, len(AGES), elements=st.sampled_from([0, 0, 0, 1, 2, 7, 60, 900]))


def test_a_table_worked_by_hand():
    table = life_table([0.1, 0.5], [0, 1, 5], [0.2, 2.0], 10.0, radix=1000)
    assert_allclose(table.survivors, [1000, 900, 450])
    assert_allclose(table.deaths, [100, 450, 450])
    assert_allclose(table.person_years, [920, 2700, 4500])
    assert_allclose(table.life_expectancy, [8.12, 8, 10])


def test_expectancy_stays_defined_past_an_age_that_nobody_survives():
    assert_allclose(life_table([1.0, 0.5], [0, 1, 2], 0.5, 3.0).life_expectancy, [0.5, 2.25, 3])


def test_infant_years_follow_andreev_and_kingkade():
    assert_allclose(
        infant_years_lived([0.005, 0.05, 0.1], "male"), [0.13931275, 0.1913305, 0.29915]
    )
    assert_allclose(infant_years_lived(0.005, "female"), 0.13875365)


def test_chiang_agrees_with_phe_and_gives_a_figure_where_phe_gives_none():
    inputs, expected = oracle("in_phe"), oracle("phe_life_expectancy")
    areas = inputs["area"].unique(maintain_order=True)
    deaths, people = (
        inputs[c].to_numpy().reshape(len(areas), -1) for c in ("deaths", "population")
    )
    ours = chiang_table(deaths, people, abridged_ages(90), infant_years=0.1).interval()
    compared = 0
    for row, area in enumerate(areas):
        theirs = expected.filter(area=area)
        for column, values in (("ex", ours.value), ("lo95", ours.lower), ("hi95", ours.upper)):
            wanted = theirs[column].cast(float).to_numpy()
            # At an age that nobody reaches PHE prints 0, and we the expectancy of one who did.
            given = np.isfinite(wanted) & (theirs["ex"].to_numpy() != 0)
            if column != "ex":
                # Where all die in one group, PHE's limits are the value itself.
                collapsed = given & (wanted == theirs["ex"].to_numpy())
                assert (values[row] != ours.value[row])[collapsed].all()
                given &= ~collapsed
            assert_allclose(values[row][given], np.maximum(wanted[given], 0), atol=1e-6)
            assert np.isfinite(values[row]).all()
            compared += given.sum()
    assert compared >= 4 * 3 * 20


def test_an_open_group_without_deaths_is_pooled_with_the_one_before():
    table = chiang_table([1, 4, 0], [100, 30, 10], [0, 80, 85])
    assert table.borrowed
    assert table.life_expectancy[-1] == pytest.approx(40 / 4)


def test_an_empty_group_takes_the_rate_of_the_one_before():
    empty = chiang_table([2, 0, 5], [100, 0, 10], [10, 15, 20])
    filled = chiang_table([2, 2, 5], [100, 100, 10], [10, 15, 20])
    assert empty.borrowed and not filled.borrowed
    assert_allclose(empty.life_expectancy, filled.life_expectancy)


@pytest.mark.parametrize("method", [chiang_table, annual_table])
def test_one_bad_area_leaves_the_others_alone(method):
    people = regroup(1e4 * STATIONARY, SINGLE, AGES)
    deaths = regroup(1e4 * STATIONARY * HAZARD, SINGLE, AGES).round()
    alone = method(deaths, people, AGES)
    together = method(
        [0 * deaths, deaths, deaths, np.nan * deaths], [people, people, 0 * people, people], AGES
    )
    assert_allclose(together.life_expectancy[1], alone.life_expectancy, rtol=1e-12)
    assert np.isnan(together.life_expectancy[[0, 2, 3], 0]).all()


@pytest.mark.parametrize("method", [chiang_table, annual_table])
@given(deaths=sparse_counts, people=sparse_counts)
def test_any_possible_counts_give_a_lawful_table(method, deaths, people):
    deaths[-3], people[4] = deaths[-3] + 1, people[4] + 1
    # No more die than the people can have had: three for each year lived, and ten among nobody.
    people = np.where((people > 0) | (deaths > 10), np.maximum(10 * people, deaths / 3), 0)
    table = method(deaths, people, AGES)
    assert ((table.death_probability >= 0) & (table.death_probability <= 1)).all()
    assert (np.diff(table.survivors) <= 0).all()
    assert table.deaths.sum() == pytest.approx(100_000)
    assert np.isfinite(table.standard_error).all()
    assert_allclose(
        table.life_expectancy * table.survivors, table.person_years_remaining, atol=1e-6
    )


@pytest.mark.parametrize("method", [chiang_table, annual_table])
def test_intervals_cover_at_about_the_stated_rate(method):
    people = regroup(3000 * STATIONARY, SINGLE, AGES)
    mean = regroup(3000 * STATIONARY * HAZARD, SINGLE, AGES)
    truth = method(mean, people, AGES).life_expectancy[0]
    limits = method(
        np.random.default_rng(1).poisson(mean, (1000, len(AGES))), people, AGES
    ).interval()
    assert 0.92 <= np.mean((limits.lower[:, 0] < truth) & (truth < limits.upper[:, 0])) <= 0.98


def test_the_annual_table_recovers_a_smooth_curve_from_groups():
    people = 1e6 * STATIONARY
    table = annual_table(
        regroup(people * HAZARD, SINGLE, AGES), regroup(people, SINGLE, AGES), AGES
    )
    assert_allclose(table.death_probability[:85], -np.expm1(-HAZARD[:85]), rtol=0.02)


def test_the_annual_table_needs_a_bound_at_85():
    with pytest.raises(ValueError, match="85"):
        annual_table([1, 2], [10, 10], [0, 80])


def test_negative_counts_are_an_error():
    with pytest.raises(ValueError, match="deaths must not be negative"):
        chiang_table([-1, 2], [10, 10], [0, 85])


@given(counts=sparse_counts)
def test_ungrouping_keeps_totals_and_stays_positive(counts):
    bounds = [*AGES, 100]
    for split in (ungroup_deaths(counts, bounds), ungroup_population(counts, bounds)):
        assert (split >= 0).all()
        assert_allclose(regroup(split, np.arange(100), AGES), counts, atol=1e-8)


def test_gompertz_recovers_its_parameters_and_reports_failure():
    ages = np.arange(60, 80)
    fit = gompertz_poisson([1000 * np.exp(-10 + 0.09 * ages), np.zeros(20)], 1000, ages)
    assert fit.converged.tolist() == [True, False]
    assert_allclose([fit.intercept[0], fit.slope[0]], [-10, 0.09])


def test_an_annual_table_without_old_deaths_closes_like_the_unsmoothed_one():
    deaths = np.where(AGES < 80, np.round(40 * regroup(HAZARD, SINGLE, AGES) / 5), 0)
    annual, plain = (
        method(deaths, 40, AGES).life_expectancy[-1] for method in (annual_table, chiang_table)
    )
    assert annual == pytest.approx(plain * (0.798 + 0.308 / 2))
