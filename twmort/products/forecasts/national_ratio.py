"""A forecast for a population too small to have a trend of its own."""

import numpy as np

from twmort.methods.arrays import Floats, ratio
from twmort.methods.borrowing import middles
from twmort.methods.experience import Experience
from twmort.methods.mortality_forecast import MortalityForecast
from twmort.methods.small_area import small_area_rates

YEARS = 10
# The yearly step of the ratio's random walk, on the log scale.
WANDER = 0.015


def forecast_by_ratio(
    data: Experience, national_rates: Floats, nation: MortalityForecast, random: np.random.Generator
) -> MortalityForecast:
    """The nation's forecast, times a smooth ratio to its rates over the last usable years."""
    used = np.flatnonzero(data.fitted_years & np.isfinite(national_rates).all(axis=-1))[-YEARS:]
    deaths, exposure, expected = (
        (data.weights * each)[used].sum(axis=0, keepdims=True)
        for each in (data.deaths, data.exposure, data.exposure * national_rates)
    )
    standard = np.where(expected > 0, ratio(expected, exposure), np.exp(nation.log_rates[:1]))
    fit = small_area_rates(deaths, exposure, standard, middles(data.ages))
    level, (draws, horizon, _) = np.log(fit.rates / standard[0]), nation.draws.shape
    errors = random.multivariate_normal(level, fit.log_covariance, draws, method="eigh")
    since = data.years[-1] - data.years[used].mean() + np.arange(1, horizon + 1)
    walk = WANDER * random.standard_normal((draws, 1, 1)) * np.sqrt(since)[:, None]
    drawn = nation.draws + errors[:, None] + walk
    return MortalityForecast(data, nation.log_rates + level, drawn, {})
