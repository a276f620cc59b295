"""A forecast set against what happened."""

from dataclasses import dataclass

import numpy as np

from twmort.methods.arrays import Floats, Ints
from twmort.methods.chiang import chiang_table
from twmort.methods.experience import Experience
from twmort.methods.forecast_checks import mape
from twmort.methods.intervals import EXACT_BELOW, Estimate
from twmort.methods.mortality_forecast import MortalityForecast, quantile_limits
from twmort.methods.rate_tables import expectancy_of
from twmort.products.seeds import seeded


@dataclass(frozen=True)
class Trial:
    """`later` has the whole, usable years after the base year that the forecast reaches."""

    forecast: MortalityForecast
    later: Experience

    @classmethod
    def of(cls, forecast: MortalityForecast, whole: Experience) -> "Trial":
        ahead = whole.years - forecast.data.years[-1]
        reached = (ahead >= 1) & (ahead <= len(forecast.log_rates)) & whole.weights.all(axis=1)
        return cls(forecast, whole.part(reached))

    @property
    def horizons(self) -> Ints:
        return self.later.years - self.forecast.data.years[-1]

    def rate_mape(self, years: int | slice = slice(None)) -> float:
        """Cells with few deaths are left out, as their error is mostly chance."""
        observed = np.where(self.later.deaths >= EXACT_BELOW, self.later.rates, np.nan)
        return mape(np.exp(self.forecast.log_rates[self.horizons - 1])[years], observed[years])

    def rate_coverage(self) -> Floats:
        """By year, of intervals that include the Poisson noise."""
        expected = np.exp(self.forecast.draws[:, self.horizons - 1]) * self.later.exposure
        limits = quantile_limits(
            np.median(expected, axis=0), self._random().poisson(expected).astype(float)
        )
        return ((limits.lower <= self.later.deaths) & (self.later.deaths <= limits.upper)).mean(
            axis=1
        )

    def life_expectancy(self, age: int = 0) -> tuple[Estimate, Floats]:
        """The forecast with the observed figure's sampling error, and that figure."""
        later, steps = self.later, self.horizons - 1
        at = int(np.searchsorted(later.ages, age))
        observed = chiang_table(later.deaths, later.exposure, later.ages, later.sex)
        central, drawn = (
            expectancy_of(np.exp(logs[..., steps, :]), later.ages, later.sex)[..., at]
            for logs in (self.forecast.log_rates, self.forecast.draws)
        )
        drawn = drawn + observed.standard_error[:, at] * self._random().standard_normal(drawn.shape)
        return quantile_limits(central, drawn), observed.life_expectancy[:, at]

    def _random(self) -> np.random.Generator:
        return seeded("trial", self.forecast.data.years[-1], self.later.sex)
