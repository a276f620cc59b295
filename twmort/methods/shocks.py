"""Pandemics and disasters, as large and as frequent as those that a fit leaves out."""

from dataclasses import dataclass

import numpy as np

from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.experience import Experience
from twmort.methods.mortality_forecast import MortalityForecast, moved

# A shock is measured against the level of the last few usable years, carried on at the pace of more.
_LEVEL_YEARS, _PACE_YEARS = 3, 10
# An age's rise is drawn to that of all ages with the weight of these deaths.
_PRIOR_DEATHS = 50


@dataclass(frozen=True)
class Shocks:
    """`rises` in the log rates, by shock and age. Each came once in `span` years."""

    years: Ints
    rises: Floats
    span: int

    def added_to(
        self, forecast: MortalityForecast, random: np.random.Generator
    ) -> MortalityForecast:
        """Each year ahead has each shock in its share of the draws. A shock leaves no trace after its year."""
        if not self.years.size:
            return forecast
        draws, horizon, ages = forecast.draws.shape
        which = np.minimum((np.arange(draws) + 0.5) * self.span // draws, self.years.size)
        which = random.permuted(np.tile(which.astype(int)[:, None], horizon), axis=0)
        rises = np.vstack([self.rises, np.zeros(ages)]).astype(np.float32)
        return moved(forecast, rises[which])


def past_shocks(usable: Experience, every_year: Experience) -> Shocks:
    """The years that only `every_year` has, and in which more died than the years before would suggest."""
    held, years, rises = every_year.fitted_years, [], []
    for at in np.flatnonzero(held & ~usable.fitted_years):
        before = np.flatnonzero(usable.fitted_years[:at])[-_PACE_YEARS:]
        if before.size < _LEVEL_YEARS:
            continue
        near = before[-_LEVEL_YEARS:]
        rates = ratio(usable.deaths[near].sum(axis=0), usable.exposure[near].sum(axis=0), 0.0)
        levels = (usable.deaths[before].sum(axis=1) + 0.5) / (usable.exposure[before] @ rates + 0.5)
        pace = np.polyfit(before, np.log(levels), 1)[0]
        expected = every_year.exposure[at] * rates * np.exp(pace * (at - near.mean()))
        whole = ratio(every_year.deaths[at].sum(), expected.sum())
        if whole > 1:
            by_age = (every_year.deaths[at] + _PRIOR_DEATHS) / (expected + _PRIOR_DEATHS / whole)
            years.append(usable.years[at])
            rises.append(np.log(np.maximum(by_age, 1.0)))
    return Shocks(np.array(years, int), np.reshape(rises, (-1, usable.ages.size)), int(held.sum()))
