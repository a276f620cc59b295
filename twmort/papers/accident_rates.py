"""Lin, Liu and Liu's Lee-Carter model of death rates from accidents, and its forecasts."""

from dataclasses import dataclass

import numpy as np

from twmort.methods import abridged_ages, arima, closed_up, lee_carter_weighted, mape, s_curve
from twmort.methods.arrays import Floats
from twmort.methods.index_forecast import IndexForecast
from twmort.methods.lee_carter import LeeCarter
from twmort.papers.evidence import Evidence
from twmort.products.counts import from_rows
from twmort.reference.areas import NATION

CAUSE = "accidents"
AGES = abridged_ages()
YEARS = range(1985, 2010)
# The earthquake of 21 September, and Typhoon Morakot.
DISASTERS = (1999, 2009)
FITTED = [year for year in YEARS if year not in DISASTERS]
LAST_TRAINED, LAST_TESTED = 2003, 2011
TRAINED = [year for year in FITTED if year <= LAST_TRAINED]
TESTED = [year for year in range(LAST_TRAINED + 1, LAST_TESTED + 1) if year not in DISASTERS]


@dataclass(frozen=True)
class Fit:
    """`model` has a k for every year from the first of `years` to the last, NaN if not fitted."""

    years: list[int]
    model: LeeCarter

    def rates(self, index: float) -> Floats:
        return np.asarray(np.exp(self.model.ax + self.model.bx * index))

    def by_arima(self) -> dict[int, Floats]:
        """The paper deletes a disaster's year, so 2010 is one step after 2008."""
        steps = [y for y in range(self.years[-1] + 1, LAST_TESTED + 1) if y not in DISASTERS]
        ahead = arima(closed_up(self.model.kt), len(steps), (1, 2, 0)).mean
        return dict(zip(steps, map(self.rates, ahead), strict=True))

    def curve(self) -> IndexForecast:
        """It is a function of the calendar year, so a disaster's year keeps its place."""
        return s_curve(self.model.kt, LAST_TESTED - self.years[-1])

    def by_curve(self) -> dict[int, Floats]:
        return dict(enumerate(map(self.rates, self.curve().mean), self.years[-1] + 1))


@dataclass(frozen=True)
class AccidentCounts:
    """Both sexes' deaths and exposure by AGES, for each year that has those groups."""

    years: dict[int, tuple[Floats, Floats]]

    def rates(self, year: int) -> Floats:
        deaths, exposure = self.years[year]
        return deaths / exposure

    def error(self, forecast: dict[int, Floats], year: int) -> float:
        return mape(forecast[year], self.rates(year))

    def fit(self, wanted: list[int]) -> Fit | None:
        """On those of the years that there are. None if they are too few for a fit."""
        years = [year for year in wanted if year in self.years]
        if len(years) < 3:
            return None
        calendar = np.arange(years[0], years[-1] + 1)
        counts = np.zeros((calendar.size, 2, AGES.size))
        counts[np.isin(calendar, years)] = [self.years[year] for year in years]
        model = lee_carter_weighted(
            counts[:, 0], counts[:, 1], np.isin(calendar, years)[:, None] * 1.0
        )
        return Fit(years, model) if model.converged else None


def accident_counts(evidence: Evidence) -> AccidentCounts:
    died = evidence.rows("core.deaths_by_cause", area_code=NATION, cause=CAUSE)
    lived = evidence.rows("core.exposure", area_code=NATION)
    found = {}
    for year in sorted({*died["year"]} & {*lived["year"]} & {*range(YEARS[0], LAST_TESTED + 1)}):
        deaths = from_rows(died.filter(year=year), "deaths", AGES)
        exposure = from_rows(lived.filter(year=year), "exposure", AGES)
        people = exposure.values[0].sum(axis=0)
        if deaths.bounds.all() and exposure.bounds.all() and people.all():
            found[year] = deaths.values[0].sum(axis=0), people
    return AccidentCounts(found)
