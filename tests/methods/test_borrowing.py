import numpy as np
import pytest
from numpy.testing import assert_allclose

from twmort.methods import annual_table, crude_probabilities, graduate, life_table, regroup
from twmort.methods.adjusted_tables import mean_table, with_both_between
from twmort.methods.arguments import SEXES
from twmort.methods.borrowed_table import Reference, borrowed_table
from twmort.methods.borrowing import GROUPS, model_rates, steadied_rates
from twmort.methods.osculatory import beers, greville

AGES = np.arange(101)
HAZARD = 0.0002 + 3e-5 * np.exp(0.095 * (AGES + 0.5))
PEOPLE = np.exp(-np.cumsum(HAZARD))


def test_beers_and_greville_reproduce_a_cubic():
    cubic = np.polyval([0.001, -0.02, 0.3, 2], np.arange(40))
    means = cubic.reshape(-1, 5).mean(axis=-1)
    assert_allclose(beers(means), cubic, atol=0.02)
    assert_allclose(beers(means).reshape(-1, 5).mean(axis=-1), means)
    assert_allclose(greville(cubic)[4:-4], cubic[4:-4])


def test_borrowed_rates_by_hand():
    """Each group expects 20 deaths and has 40, but for none at 1 to 19 and four at 50 to 54."""
    reference = np.full(GROUPS.size, 0.01)
    young, fifty = (GROUPS >= 1) & (GROUPS < 20), GROUPS == 50
    deaths = np.select([young, fifty], [0.0, 4.0], 40.0)
    rates = steadied_rates(deaths, np.full(GROUPS.size, 2000.0), "male", reference).rates
    assert_allclose(rates[young], 0.01 * 15 / (7 * 20 + 15 / (175 / 95)))
    assert_allclose(rates[fifty], 0.01 * 10 / (20 + 6 / (564 / 440)))
    assert_allclose(rates[~young & ~fifty], 0.02)


def test_with_few_deaths_borrowing_halves_the_squared_error_and_its_limits_cover():
    random, rates = np.random.default_rng(2), model_rates(SEXES)
    people = np.broadcast_to(regroup(100 * PEOPLE, AGES, GROUPS), (300, 2, GROUPS.size))
    level, tilt = random.normal(0, [[[0.12]], [[0.15]]], (2, 300, 1))[..., None]
    mean = people * rates[:2] * np.exp(level + tilt * (GROUPS < 60))
    truth = annual_table(1e4 * mean, 1e4 * people, GROUPS, SEXES[:2]).life_expectancy[..., 0]
    deaths = random.poisson(mean).astype(float)
    own = annual_table(deaths, people, GROUPS, SEXES[:2]).life_expectancy[..., 0]
    table = borrowed_table(deaths, people, GROUPS, Reference(rates, people[0, [0, 0, 0]]))
    error = table.life_expectancy[:, :2, 0] - truth
    assert np.mean(error**2) < np.mean((own - truth) ** 2) / 2
    assert 0.92 <= np.mean(np.abs(error) < 1.96 * table.standard_error[:, :2, 0]) <= 0.99


def test_both_sexes_are_brought_between_the_two_and_younger_ages_stay():
    q = HAZARD[:85] * np.array([[1.0], [0.6], [0.8]])
    table = life_table(q, AGES[:86], 0.5, [5.0, 6.0, 6.1])
    held = with_both_between(table)
    male, female, both = held.life_expectancy
    assert ((male < both) & (both < female)).all()
    assert_allclose(held.life_expectancy[:, :75], table.life_expectancy[:, :75])
    assert_allclose(held.death_probability[:2], table.death_probability[:2])
    again = life_table(held.death_probability[:, :-1], held.ages, 0.5, held.life_expectancy[:, -1])
    assert_allclose(again.person_years_remaining, held.person_years_remaining)


def test_a_missing_sex_leaves_the_table_of_both_alone():
    table = life_table(HAZARD[:85] * np.array([[1.0], [np.nan], [0.8]]), AGES[:86], 0.5, 5.0)
    assert_allclose(with_both_between(table).life_expectancy, table.life_expectancy)


def test_the_mean_of_tables_by_hand():
    mean = mean_table(life_table([[0.2], [0.6]], [0, 1], 0.5, [10.0, 4.0]))
    assert_allclose(mean.death_probability, [0.4, 1])
    assert_allclose(mean.life_expectancy, [(8.9 + 2.3) / 2, (8 + 1.6) / 1.2])


def test_a_whittaker_curve_that_only_nears_zero_falls_back_too():
    people = 1e5 * PEOPLE
    dip = 1 - 0.98 * np.exp(-(((AGES - 10) / 8) ** 2))
    curves = graduate(crude_probabilities(3 * people * HAZARD * dip, people), people)
    assert curves.log_scale and curves.blended[1:].min() > 2e-5


@pytest.mark.parametrize("name", ["kept", "reference"])
def test_an_argument_on_other_ages_is_refused(name):
    with pytest.raises(ValueError, match=name):
        annual_table(np.full(22, 20), 1000, GROUPS, **{name: [0.5, 0.5]})
