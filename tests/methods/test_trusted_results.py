"""Calls that once gave a plausible wrong number. Each has its right one, or is refused."""

from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

from tests.methods.examples import AGES, DEATHS, EXPOSURE, GRID, RATES, YEARS, hazard
from twmort import methods as m

FOUR = [0, 40, 60, 80]
LABELS = ["0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+"]


def test_a_total_of_deaths_is_counted_once():
    # 1000 x 0.01 + 200 x 0.1 = 30 are expected.
    reference = [100, 1000], [10000, 10000]
    assert m.standardised_ratio(30, [1000, 200], *reference).value == pytest.approx(1.0)
    totals = m.standardised_ratio([[30], [120]], [[1000, 200], [2000, 400]], *reference)
    assert_allclose(totals.value, [1, 2])


@pytest.mark.parametrize("deaths", [30, [30], [[10], [20]]])
@pytest.mark.parametrize(
    ("method", "third"),
    [
        (m.standardised_rate, [1, 1]),
        (m.chiang_table, [0, 60]),
        (m.gompertz_poisson, [60, 70]),
        (m.partial_smr, [0.01, 0.1]),
    ],
)
def test_a_total_or_a_column_is_not_spread_over_the_ages(method, third, deaths):
    with pytest.raises(ValueError, match="deaths"):
        method(deaths, [1000, 200], third)


def test_a_standardised_rate_by_hand():
    assert m.standardised_rate([10, 20], [1000, 200], [1, 1]).value == pytest.approx(5500)


def test_a_masked_count_is_missing():
    counts = np.ma.masked_equal([3, -9], -9)
    assert_allclose(m.poisson_limits(counts).value, [3, np.nan])


def test_a_missing_exposure_is_not_an_empty_group():
    counts = [10, 20, 60, 100], [8000, 4000, np.nan, 800]
    assert np.isnan(m.chiang_table(*counts, FOUR).life_expectancy[:3]).all()
    assert np.isnan(m.standardised_rate(*counts, [1] * 4).value)
    assert np.isnan(m.standardised_ratio([1] * 4, [100] * 4, *counts).value)
    with pytest.raises(ValueError, match="exposure is 0 where deaths has 60"):
        m.chiang_table(counts[0], [8000, 4000, 0, 800], FOUR)


@pytest.mark.parametrize("counts", [(EXPOSURE, DEATHS), (DEATHS, EXPOSURE / 1000)])
@pytest.mark.parametrize(
    "method",
    [m.chiang_table, m.annual_table, m.closed_table, m.gompertz_poisson, m.standardised_rate],
)
def test_swapped_counts_and_people_in_thousands_are_refused(method, counts):
    with pytest.raises(ValueError, match="swapped, or is exposure in thousands"):
        method(*counts, AGES)


def test_one_swapped_table_among_others_is_missing():
    both = m.chiang_table([DEATHS, EXPOSURE], [EXPOSURE, DEATHS], AGES).life_expectancy
    assert_allclose(both[0], m.chiang_table(DEATHS, EXPOSURE, AGES).life_expectancy)
    assert np.isnan(both[1]).all()


def test_a_smoother_takes_plain_counts_but_not_swapped_ones():
    assert_allclose(np.exp(m.whittaker_poisson([40] * 9, [1] * 9, 10).fitted), 40)
    with pytest.raises(ValueError, match="swapped"):
        m.whittaker_poisson(EXPOSURE, DEATHS, 10)


def test_nobody_outlives_what_their_rate_allows():
    rates, ages = [0.5, 0.8, 1.2], [95, 100, 105]
    assert_allclose(m.table_from_rates(rates, ages).life_expectancy, [2, 1.25, 1 / 1.2])
    assert_allclose(m.life_expectancy_from_rates(rates, ages), [2, 1.25, 1 / 1.2])
    # Chiang's table keeps the convention of its peers, and its limits reach the truth.
    assert m.chiang_table([500, 800, 1200], [1000] * 3, ages).interval().lower[1] < 1.25


@pytest.mark.parametrize("per", [1000, 100_000])
@pytest.mark.parametrize("first", [0, 14])
def test_rates_per_thousand_get_a_warning(per, first):
    with pytest.warns(UserWarning, match=r"rates .* per person"):
        m.table_from_rates(per * RATES[first:], AGES[first:])


@pytest.mark.parametrize(
    "years",
    [
        np.array([f"{year}-01-01" for year in YEARS], "datetime64[D]"),
        pd.Series(pd.to_datetime(YEARS, format="%Y")),
        pl.Series([date(year, 1, 1) for year in YEARS]),
        pd.period_range("2001", periods=YEARS.size, freq="Y"),
        YEARS * 10_000 + 101,
    ],
)
def test_dates_are_not_taken_for_years(years):
    with pytest.raises(ValueError, match="years must"):
        m.experience(**GRID, years=years, ages=AGES)


def test_excluded_years_are_read_from_a_set_and_refused_as_text():
    data = m.experience(**GRID, years=YEARS, ages=AGES, excluded_years={2005, 2003})
    assert data.years[~data.fitted_years].tolist() == [2003, 2005]
    for text in ("2003", ["2003"], "2003,2005"):
        with pytest.raises(ValueError, match="excluded_years"):
            m.experience(**GRID, years=YEARS, ages=AGES, excluded_years=text)


def falling_rates():
    """Thirty years of an exact Lee-Carter surface: 570 cells."""
    return RATES * np.exp(-0.02 * np.arange(30)[:, None])


@pytest.mark.parametrize(
    "fit", [m.lee_carter_svd, m.lee_carter_weighted, m.lee_carter_approximation]
)
@pytest.mark.parametrize("scale", [1, 0.01, 1000])
def test_a_zero_among_rates_is_filled_on_their_scale(fit, scale):
    rates = falling_rates()
    rates[12, 3] = 0
    assert_allclose(fit(scale * rates, scale).rates, falling_rates(), rtol=0.01)


def test_no_change_keeps_counts_under_a_half():
    rates, how = falling_rates(), m.Simulation(horizon=2, draws=20)
    data = m.experience(10 * rates, 10, 1990 + np.arange(30), AGES)
    found = m.forecast_no_change(data, how, np.random.default_rng(1))
    assert_allclose(found.rates().value, rates[[-1, -1]])


@pytest.mark.parametrize("cells", [([4, 17, 29], [2, 3, 2]), ([3, 15, 20], [9, 14, 18])])
def test_three_zero_cells_do_not_derail_the_svd(cells):
    deaths = np.random.default_rng(3).poisson(3e5 * falling_rates())
    deaths[cells] = 0
    data = m.experience(deaths, 3e5, 1990 + np.arange(30), AGES)
    how = m.Simulation(horizon=10, draws=200)
    found = m.forecast_mortality(m.fit_lee_carter(data, "svd"), how, np.random.default_rng(1))
    limits, truth = found.life_expectancy(), data.life_expectancy(RATES * np.exp(-0.02 * 39))
    assert limits.value[-1, 0] == pytest.approx(truth, abs=0.5)
    assert found.filled and truth - 5 < limits.lower[-1, 0] < truth < limits.upper[-1, 0]


@pytest.mark.parametrize("estimator", ["svd", "weighted", "approximation", "poisson"])
def test_a_forecast_says_that_it_rests_on_a_stand_in(estimator):
    deaths = (2e4 * falling_rates()).round()
    for zeros in (False, True):
        deaths[7, 3] *= not zeros
        fit = m.fit_lee_carter(m.experience(deaths, 2e4, np.arange(30), AGES), estimator, "deaths")
        found = m.forecast_mortality(
            fit, m.Simulation(horizon=2, draws=20), np.random.default_rng(1)
        )
        assert found.filled == (zeros and estimator != "poisson")


@pytest.mark.parametrize("law", ["gompertz", "makeham", "kannisto"])
@pytest.mark.parametrize("slope", [0, 0.002])
def test_a_law_that_the_oldest_ages_contradict_is_flagged_and_set_aside(law, slope):
    rates = np.append(0.01 * np.exp(slope * AGES[:-1]), 0.2)
    table = m.closed_table(1e4 * rates, np.full(AGES.size, 1e4), AGES, law=law)
    assert table.falling or table.failed
    assert table.life_expectancy[table.ages == 85] == pytest.approx(5)


def test_a_law_that_the_oldest_ages_bear_out_is_kept():
    ages = np.arange(101)
    people = 1e5 * np.exp(-np.cumsum(hazard(ages)))
    table = m.closed_table(people * hazard(ages + 0.5), people, ages)
    assert not (table.falling or table.failed)


def test_deaths_without_exposure_do_not_bend_a_law():
    fit = m.gompertz_poisson([10, 20, 40, 10], [1000, 1000, 1000, 0], [60, 70, 80, 90])
    assert fit.slope == pytest.approx(np.log(2) / 10)


def test_a_missing_group_is_not_ungrouped_into_flat_steps():
    groups, bounds = [50, 80, 130, np.nan], [60, 65, 70, 75, 80]
    assert np.isnan(m.ungroup_deaths(groups, bounds)).all()
    assert np.isnan(m.single_age_deaths(groups, bounds[:-1])).all()


@pytest.mark.parametrize("ages", [[0, 2.5, 60, 80], [0, np.nan, 60, 80], [0, 60, 40, 80]])
def test_ages_are_not_cast(ages):
    with pytest.raises(ValueError, match="ages must"):
        m.table_from_rates([0.001, 0.005, 0.03, 0.125], ages)


def test_a_percentage_is_no_confidence_and_a_rate_is_not_negative():
    with pytest.raises(ValueError, match="confidence must lie between 0 and 1"):
        m.sampled_walk([5, 4, 3.2, 2], 0, 2, confidence=80)
    with pytest.raises(ValueError, match="rates must not be negative"):
        m.life_expectancy_from_rates([-0.01, 0.005, 0.03, 0.125], FOUR)


@pytest.mark.parametrize("container", [list, pd.Series, pd.Categorical, pl.Series])
def test_age_labels_are_read(container):
    table = m.chiang_table(DEATHS, EXPOSURE, container(LABELS))
    assert table.ages.tolist() == [0, 1, *range(5, 90, 5)]


@pytest.mark.parametrize("labels", [["0-39", "50-59", "60+"], ["0-44", "40-59", "60+"], "abc"])
def test_labels_that_do_not_cover_the_ages_once_are_refused(labels):
    with pytest.raises(ValueError, match="ages has"):
        m.chiang_table([1, 2, 3], [100] * 3, list(labels))


def test_pandas_labels_are_not_paired_out_of_order():
    deaths, exposure = (pd.Series(each, LABELS) for each in (DEATHS, EXPOSURE))
    as_text = deaths.sort_index(), exposure.sort_index()
    with pytest.raises(ValueError, match=r"deaths and exposure .* different orders"):
        m.chiang_table(as_text[0], exposure, AGES)
    for method in (m.chiang_table, m.standardised_rate):
        with pytest.raises(ValueError, match="deaths has age 45-49 before 5-9"):
            method(*as_text, AGES)
    crude = 1e5 * DEATHS.sum() / EXPOSURE.sum()
    assert m.standardised_rate(*as_text, as_text[1]).value == pytest.approx(crude)


@pytest.mark.parametrize("group", [0, 3, 9, 16, 18])
def test_one_death_among_two_has_a_wide_interval(group):
    people = np.zeros(AGES.size)
    people[group] = 2
    limits = m.chiang_table(people / 2, people, AGES).interval()
    assert limits.upper[0] - limits.lower[0] > 19


def test_the_interval_does_not_collapse_where_all_die_in_one_group():
    # Nobody dies young, and 12 die in 20 years lived at 40-44, so q is 1 there.
    limits = m.chiang_table([0, 12, 5], [500, 20, 100], [0, 40, 45]).interval()
    assert limits.value[0] == pytest.approx(42.5)
    assert limits.lower[0] < 40 + 20 / 12 and limits.upper[0] > 45


def test_ljung_box_has_no_result_from_no_pairs():
    residuals = np.full(46, np.nan)
    residuals[::5] = np.random.default_rng(1).normal(size=10)
    test = m.ljung_box(residuals, 4)
    assert np.isnan([test.statistic, test.p_value]).all()


@pytest.mark.parametrize("scale", [1, 1000, 1e5])
def test_an_annual_table_of_rates_is_the_same_on_any_scale(scale):
    ages = m.abridged_ages()
    rates = np.where(ages < 60, 4, 1) * (0.0003 + 3e-5 * np.exp(0.095 * (ages + 2.5)))
    table = m.annual_table(rates * scale, scale, ages)
    plain = m.chiang_table(rates, 1, ages).life_expectancy[0]
    assert table.life_expectancy[0] == pytest.approx(plain, abs=0.3) and not table.topped_up


def test_sound_calls_in_less_usual_forms_are_read():
    periods = np.arange(36)
    deaths, fitted = 900.0 + periods % 12, periods < 24
    assert m.month_mean(deaths=deaths, month=periods % 12, fitted=fitted).expected == pytest.approx(
        deaths
    )
    assert m.weighted_deaths(3, 20.0).value == 60
    assert m.mape([-1, 2], [-2, 4]) == 50
    assert m.death_probability([[0.1], [0.2]], [1, 2], 0.5)[1, 1] == pytest.approx(0.4 / 1.3)


def test_columns_with_other_ages_are_not_paired_by_position():
    deaths, people = (pd.Series([9, 20], pd.Index(ages, name="age")) for ages in ([0, 5], [5, 10]))
    with pytest.raises(ValueError, match="deaths and exposure have different labels for age"):
        m.standardised_rate(deaths, people * 100, [1, 1])
