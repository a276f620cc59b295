"""The synthetic country's seasons: its weather, an epidemic, and each month's registered deaths."""

from dataclasses import dataclass

import numpy as np

from twmort.demo.country import Country, by_county
from twmort.methods.arrays import Floats, Ints
from twmort.methods.weather import stress
from twmort.products.excess.excess_series import days_in, registered_days

# Extra deaths in the last year's months, as a share of the usual ones. Four in five are certified.
EPIDEMIC = np.array([0, 0, 0, 0, 0.02, 0.12, 0.07, 0.02, 0, 0, 0, 0])
CERTIFIED = 0.8


@dataclass(frozen=True)
class Months:
    """`temperatures` is mean, maximum and minimum by day. The deaths are by county and month.

    `deaths` includes the `epidemic`, which the yearly files know nothing of.
    """

    days: np.ndarray
    temperatures: Floats
    deaths: Ints
    epidemic: Ints


def simulate_months(country: Country) -> Months:
    random, years = np.random.default_rng([country.seed, 4]), country.years
    days = np.arange(f"{years[0]}", f"{years[-1] + 1}", dtype="datetime64[D]")
    winter = np.cos(2 * np.pi * (np.arange(len(days)) - 20) / 365.25)
    # Spells last about a week, and are stronger in winter.
    spells = np.convolve(random.normal(0, 0.6, len(days)), 0.85 ** np.arange(30))[: len(days)]
    mean = 23 - 6.5 * winter + spells * (1.6 + 0.8 * winter)
    half_range = random.gamma(9, 0.35, len(days))
    temperatures = np.round([mean, mean + half_range, mean - half_range], 1)

    lengths = days_in(np.arange(12 * years[0], 12 * years[-1] + 12))
    starts = (np.cumsum(lengths) - lengths).astype(int)
    cold = stress(temperatures[0], starts, 31)[0].reshape(-1, 12)
    deaths = []
    for year, degrees in zip(years, cold, strict=True):
        weights = registered_days(year) * np.exp(0.035 * degrees + random.normal(0, 0.015, 12))
        totals = by_county(country.deaths[year]).sum(axis=(1, 2))
        deaths.append(random.multinomial(totals, weights / weights.sum()))
    epidemic = np.zeros_like(np.hstack(deaths))
    epidemic[:, -12:] = random.poisson(deaths[-1] * EPIDEMIC)
    return Months(days, temperatures, np.hstack(deaths) + epidemic, epidemic)
