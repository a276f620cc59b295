from datetime import date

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
    arriaga,
    arriaga_by_cause,
    chiang_table,
    crude_probabilities,
    decennial_table,
    fit_tests,
    graduate,
    graduate_without_cause,
    infant_denominators,
    infant_shares,
    infant_table,
    life_table,
    regroup,
)

AGES, GROUPS = np.arange(101), abridged_ages()
HAZARD = 0.0003 + 3e-5 * np.exp(0.095 * (AGES + 0.5))
PEOPLE = 1e5 * np.exp(-np.cumsum(HAZARD))
group_counts = arrays(float, GROUPS.size, elements=st.sampled_from([0, 1, 2, 7, 60, 900]))
shares = arrays(float, (3, GROUPS.size), elements=st.floats(0.01, 1)).map(
    lambda a: a / a.sum(axis=0)
)


def test_the_infant_denominators_are_the_ministrys():
    births = np.random.default_rng(3).integers(10_000, 20_000, 48).astype(float)
    total, gained = births[12:].sum(), births[:12] - births[36:]

    def shifted(months):
        return births[12 - months : 48 - months].sum()

    weeks = [total + days / 62 * gained[11] for days in (6, 19, 33, 47)]
    months = [(shifted(a) + shifted(b)) / 2 for a, b in ((2, 3), (3, 6), (6, 12))]
    assert_allclose(
        infant_denominators(births),
        [*weeks, total + gained[10] / 2 + 58 / 62 * gained[11], *months],
    )


def test_the_infant_formulas_recover_survival_from_a_daily_series():
    """Births fall by a fifth a year, so that deaths over births would be well off."""
    days = np.arange(date(2018, 1, 1), date(2022, 1, 1), dtype="datetime64[D]")
    random, t = np.random.default_rng(5), np.arange(days.size)
    births = random.poisson(2e6 * np.exp(-0.2 * t / 365) * (1 + 0.05 * np.sin(2 * np.pi * t / 365)))
    daily = 0.004 / (np.arange(365) + 1.0) + 3e-5
    survival = np.cumprod(1 - daily)
    died = random.multinomial(births, np.append(-np.diff(survival, prepend=1.0), survival[-1]))[
        :, :-1
    ]
    on_day = t[:, None] + np.arange(365)
    by_age = np.where((on_day >= 365) & (on_day < days.size), died, 0).sum(axis=0)
    starts = [0, 7, 14, 21, 28, 60, 90, 180]
    monthly = np.bincount(
        (days.astype("datetime64[M]") - np.datetime64("2018-01")).astype(int), births
    )

    table = infant_table(np.add.reduceat(by_age, starts), infant_denominators(monthly))
    truth = 1 - survival[np.array([*starts[1:], 365]) - 1]
    assert_allclose(1 - table.survival, truth, rtol=0.003)
    assert by_age.sum() / monthly[12:].sum() > 1.03 * truth[-1]


def test_a_coarser_split_keeps_its_own_shares():
    found = infant_shares([[30, 10], [0, 0]], [0, 28])
    assert_allclose([found[0, :4].sum(), *found.sum(axis=1)], [0.75, 1, 1])


def test_crude_probabilities_by_hand():
    deaths = np.r_[0, 6, 3, 9, np.full(97, 3.0)]
    q = crude_probabilities(deaths, np.full(101, 100.0))
    assert q[1] == pytest.approx(0.02 / (1 + 0.01 + 0.02 * (0.02 + np.log(0.5)) / 12))
    assert q[2] == pytest.approx(0.01 / (1 + 0.005 + (0.0001 + (0.02 - 0.03) / 2) / 12))


def test_a_large_population_keeps_to_the_published_steps():
    curves = graduate(crude_probabilities(3 * PEOPLE * HAZARD, PEOPLE), PEOPLE)
    assert not curves.log_scale and not curves.no_gompertz
    assert_allclose(curves.blended[1:], -np.expm1(-HAZARD[1:100]), rtol=0.04)
    assert_allclose(
        curves.blended[[60, 73, 86]],
        [
            curves.whittaker[60],
            (curves.whittaker[73] + curves.gompertz[73]) / 2,
            curves.gompertz[86],
        ],
    )
    table = decennial_table(curves, 0.004, 0.12)
    assert table.person_years_remaining[-1] == pytest.approx(0.75 * table.survivors[-1])


@given(seed=st.integers(0, 10_000), size=st.sampled_from([0.0008, 0.003, 0.03]))
def test_a_small_population_gives_a_lawful_table(seed, size):
    random = np.random.default_rng(seed)
    people = random.poisson(size * PEOPLE)
    crude = crude_probabilities(random.poisson(3 * people * HAZARD), people)
    for curves in (
        graduate(crude, people),
        graduate_without_cause(crude, people, random.uniform(0.3, 1, (2, 100))),
    ):
        assert ((curves.blended[..., 1:] >= 0) & (curves.blended[..., 1:] <= 1)).all()
        table = decennial_table(curves, 0.004, 0.12)
        assert np.isfinite(table.life_expectancy).all()
        assert (np.diff(table.survivors) <= 0).all()


def test_a_sparse_table_falls_back_to_the_log_scale_and_stays_near_the_truth():
    random = np.random.default_rng(1)
    people = np.round(0.001 * PEOPLE)
    curves = graduate(
        crude_probabilities(random.poisson(3 * people * HAZARD, (200, 101)), people), people
    )
    truth = life_table(-np.expm1(-HAZARD[:100]), AGES, 0.5, 0.75).life_expectancy[0]
    assert curves.log_scale.mean() > 0.9
    assert np.mean(decennial_table(curves, HAZARD[0], 0.5).life_expectancy[:, 0]) == pytest.approx(
        truth, abs=0.5
    )


def test_falling_old_age_rates_are_flagged():
    curves = graduate(
        crude_probabilities(3 * PEOPLE * np.where(AGES < 50, 0.002, 0.05 - AGES / 2500), PEOPLE),
        PEOPLE,
    )
    assert curves.no_gompertz
    assert curves.blended[90] == pytest.approx(0.014, abs=0.0002)
    assert ((curves.blended[1:] >= 0) & (curves.blended[1:] < 1)).all()


def test_fit_tests_by_hand():
    found = fit_tests([12, 13, 14, 1, 8, 7, 6], [10, 10, 10, 2, 10, 10, 10], parameters=2)
    assert (found.cells, found.degrees_of_freedom, found.positive_signs, found.runs) == (6, 4, 3, 2)
    assert_allclose(
        [found.chi_square, found.chi_square_p, found.signs_p], [5.8, np.exp(-2.9) * 3.9, 1]
    )
    # Two of the 20 orders of three plus and three minus signs have only two runs.
    assert found.runs_p == pytest.approx(0.1)
    assert fit_tests([12, 8, 12, 8], 10).runs_p == pytest.approx(1)


def test_arriaga_agrees_with_ledecomp():
    given_ = oracle("arriaga_fr_2006")
    tables = []
    for side in "12":
        m, a = given_[f"mx{side}"].to_numpy(), given_[f"ax{side}"].to_numpy()
        tables.append(life_table((m / (1 + (1 - a) * m))[:-1], given_["age"], a[:-1], 1 / m[-1]))
    assert_allclose(arriaga(*tables), given_["arriaga"], atol=1e-12)
    assert_allclose(arriaga(*tables, symmetric=True), given_["arriaga_symmetric"], atol=1e-12)
    assert arriaga(*tables).sum() == pytest.approx(6.944951, abs=1e-6)


@given(first=group_counts, second=group_counts, before=shares, after=shares)
def test_contributions_add_up_to_the_gap(first, second, before, after):
    tables = [chiang_table(deaths + (GROUPS == 85), 5000, GROUPS) for deaths in (first, second)]
    gap = tables[1].life_expectancy[0] - tables[0].life_expectancy[0]
    assert arriaga(*tables).sum() == pytest.approx(gap, abs=1e-8)
    assert_allclose(
        arriaga_by_cause(*tables, before, after).sum(axis=0), arriaga(*tables), atol=1e-8
    )


def test_a_change_in_one_cause_goes_to_that_cause():
    deaths = np.stack([HAZARD * 0.3, HAZARD * 0.7]) * PEOPLE
    better = deaths * [[0.8], [1.0]]
    tables = [chiang_table(each.sum(axis=0), PEOPLE, AGES) for each in (deaths, better)]
    parts = arriaga_by_cause(*tables, deaths / deaths.sum(axis=0), better / better.sum(axis=0)).sum(
        axis=-1
    )
    assert_allclose(
        parts, [tables[1].life_expectancy[0] - tables[0].life_expectancy[0], 0], atol=0.002
    )


@given(deaths=group_counts, split=shares)
def test_deleting_a_cause_never_lowers_an_unsmoothed_e0(deaths, split):
    deaths = deaths + (GROUPS == 85)
    whole, deleted = (
        chiang_table(each, 5000, GROUPS).life_expectancy[..., 0]
        for each in (deaths, deaths * (1 - split))
    )
    assert (deleted >= whole - 1e-9).all()


def test_an_annual_table_without_a_cause_is_that_of_the_remaining_deaths():
    deaths, people = (regroup(each, AGES, GROUPS) for each in (PEOPLE * HAZARD, PEOPLE))
    deleted = annual_table(deaths, people, GROUPS, kept=[[1.0], [0.7]]).life_expectancy[:, 0]
    assert_allclose(
        deleted,
        annual_table([deaths, 0.7 * deaths], people, GROUPS).life_expectancy[:, 0],
        atol=1e-3,
    )
