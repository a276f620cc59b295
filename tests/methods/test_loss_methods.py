"""The weights of a death, against sums worked by hand, and the forecast of a noisy series."""

import numpy as np
import polars as pl
import pytest
from scipy.stats import t as student

from tests.support import shared
from twmort.methods import abridged_ages
from twmort.methods.index_forecast import random_walk
from twmort.methods.sampled_walk import sampled_walk
from twmort.methods.years_lost import (
    lifetime_earnings_lost,
    published_earnings_lost,
    survival_without_cause,
    weighted_deaths,
    working_years_lost,
    years_lost_before,
)
from twmort.products.losses.loss_forecast import by_model
from twmort.settings.losses import SeriesModel

AGES, DEATHS = [10, 15, 20, 25], np.array([2, 4, 8, 16])
SURVIVAL, EARNINGS = [0.9, 0.8, 0.5, 0.0], [0, 100, 200, 0]


def test_years_per_death():
    ages = abridged_ages()
    assert working_years_lost(ages).tolist() == [50] * 4 + list(np.arange(47.5, 0, -5)) + [0] * 5
    assert working_years_lost(AGES, 20, 25).tolist() == [5, 5, 2.5, 0]
    assert years_lost_before(ages).tolist() == [70, 67.5, *range(63, 0, -5), 0, 0, 0, 0]
    with pytest.raises(ValueError, match="whole groups"):
        working_years_lost(ages, 18, 65)


def test_survival_without_a_cause():
    survival = survival_without_cause(0.2, [1, 4, 0, 5], [4, 4, 0, 4])
    assert survival == pytest.approx([0.85, 1, 0.8, 1])


def test_the_published_loss_by_hand():
    # A = 2 x 0.9 = 1.8, then (1.8 + 4) x 0.8 = 4.64, then (4.64 + 8) x 0.5 = 6.32.
    loss = DEATHS @ published_earnings_lost(SURVIVAL, EARNINGS)
    assert loss == pytest.approx(2.5 * (100 * 4.64 + 200 * 6.32), rel=1e-14)


@pytest.mark.parametrize(("discount", "growth"), [(0, 0), (0.04, 0.04), (0.05, 0.02), (0, 0.03)])
def test_the_lifetime_loss_by_hand(discount, growth):
    v = (1 + growth) / (1 + discount)
    by_hand = (
        2 * (100 * 5 * 0.72 * v**5 + 200 * 5 * 0.36 * v**10)
        + 4 * (100 * 2.5 * 0.8 * v**1.25 + 200 * 5 * 0.4 * v**5)
        + 8 * 200 * 2.5 * 0.5 * v**1.25
    )
    loss = DEATHS @ lifetime_earnings_lost(SURVIVAL, EARNINGS, AGES, discount, growth)
    assert loss == pytest.approx(5840 if v == 1 else by_hand, rel=1e-14)


@pytest.mark.parametrize("expected_deaths", [10, 100, 5000])
def test_the_interval_covers(expected_deaths):
    weights = working_years_lost(abridged_ages())
    mean = np.exp(0.03 * abridged_ages())
    mean *= expected_deaths / mean[weights > 0].sum()
    lost = weighted_deaths(np.random.default_rng(1).poisson(mean, (4000, mean.size)), weights)
    truth = mean @ weights
    assert 0.92 < ((lost.lower <= truth) & (truth <= lost.upper)).mean() < 0.98


def test_equal_weights_give_poisson_limits_and_no_deaths_an_upper_limit():
    lost = weighted_deaths([[2, 3, 9], [0, 0, 9]], [10, 10, 0])
    assert lost.lower == pytest.approx([16.235, 0], abs=1e-3)
    assert lost.upper == pytest.approx([116.683, 36.889], abs=1e-3)
    assert weighted_deaths([1, 2], [0, 0]).upper == 0


def test_without_noise_the_walk_is_the_random_walk():
    series = np.random.default_rng(2).normal(-1, 1, (4, 12)).cumsum(axis=-1)
    series[1, 5] = series[2, :3] = series[3, -2:] = np.nan
    walk = sampled_walk(series, 0.0, 3, shrink=False)
    for row, values in enumerate(series):
        plain = random_walk(values, 3)
        error = np.sqrt(np.diag(plain.process_covariance + plain.parameter_covariance))
        margin = student.ppf(0.975, plain.degrees_of_freedom) * error
        assert walk.value[row] == pytest.approx(plain.mean)
        assert walk.upper[row] == pytest.approx(plain.mean + margin)
    assert np.isnan(sampled_walk([1.0, np.nan, 2.0], 0.0, 1).value).all()


def test_with_noise_the_walk_covers_and_beats_the_last_year_as_a_start():
    random = np.random.default_rng(3)
    series = random.normal(-0.03, 0.08, (4000, 23)).cumsum(-1) + random.normal(0, 0.1, (4000, 23))
    past, future = series[:, :20], series[:, 20:]
    walk, plain = sampled_walk(past, 0.01, 3), sampled_walk(past, 0.0, 3, shrink=False)
    assert ((walk.lower < future) & (future < walk.upper)).mean() == pytest.approx(0.95, abs=0.025)
    assert np.abs(walk.value - future).mean() < 0.98 * np.abs(plain.value - future).mean()


@pytest.mark.parametrize(
    ("column", "printed"),
    [
        ("peyll_per_1000", [8.86, 8.05, 7.23]),
        ("wypll_per_1000", [6.32, 5.52, 4.72]),
        ("loss_100m_ntd_2009", [147.55, 127.89, 108.23]),
    ],
)
def test_the_papers_model_gives_its_forecasts(column, printed):
    table = pl.read_csv(shared("published/accident_losses_1985_2009.csv"))
    series = np.where(table["year"].is_in([1999, 2009]), np.nan, table[column])
    name, figures = by_model(series, SeriesModel(close_up=True))
    assert name == "arima(0,2,1)_closed_up"
    assert figures[0] == pytest.approx(printed, abs=0.03)
