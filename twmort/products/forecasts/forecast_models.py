"""The published forecasting models, by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from twmort.methods.experience import Experience
from twmort.methods.index_forecast import CannotForecast, noisy_walk, random_walk
from twmort.methods.index_methods import index_method
from twmort.methods.mortality_fit import MortalityFit, fit_lee_carter, fit_li_lee
from twmort.methods.mortality_forecast import (
    MortalityForecast,
    Simulation,
    forecast_by_life_expectancy,
    forecast_mortality,
    forecast_no_change,
)
from twmort.methods.old_age_models import fit_apc, fit_cbd
from twmort.products.forecasts.national_ratio import forecast_by_ratio
from twmort.products.seeds import seeded
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL
from twmort.settings.forecast import Forecast

MODELS = ("e0_trend", "lee_carter", "li_lee", "cbd", "apc", "lee_carter_svd", "naive")
DEFAULT = "e0_trend"
# It takes the place of a county's default that is not believable.
BORROWED = "national_ratio"
OLD_AGES_FROM = 55


@dataclass(frozen=True)
class Series:
    area_code: str
    sex: str
    cause: str = ALL

    def __str__(self) -> str:
        return f"sex {self.sex}" if self.cause == ALL else f"{self.cause}, sex {self.sex}"


@dataclass(frozen=True)
class Outcome:
    forecast: MortalityForecast
    fit: MortalityFit | None
    estimator: str | None
    jump_off: str


# A series up to the base year. Given another's experience, on that one's ages.
Source = Callable[[Series, Experience | None], Experience]


class Forecaster:
    """Forecasts from one base year. It keeps those that Li-Lee's populations have in common."""

    def __init__(self, source: Source, base_year: int, horizon: int, settings: Forecast) -> None:
        self._source, self._base_year, self._settings = source, base_year, settings
        self._how = Simulation(horizon, settings.draws, noisy_walk)
        self._wholes: dict[tuple[Series, str, tuple[int, ...]], Outcome] = {}

    def forecast(self, series: Series, model: str) -> Outcome:
        """Raises CannotForecast, with the reason."""
        return self._forecast(series, model, self._source(series, None))

    def _forecast(self, series: Series, model: str, data: Experience) -> Outcome:
        data, how = data.require(self._settings.fewest_years), self._how

        def random() -> np.random.Generator:
            return seeded("forecast", self._base_year, series.area_code, series.sex, series.cause)

        if model == "naive":
            return Outcome(forecast_no_change(data, how, random()), None, None, "observed")
        if model == "lee_carter_svd":
            fit = fit_lee_carter(data, "svd")
            how = replace(how, index=random_walk, jump_off="fitted", index_only=True)
            return Outcome(forecast_mortality(fit, how, random()), fit, "svd", how.jump_off)
        if model == "lee_carter":
            own = self._settings.lee_carter_for.get(series.cause, self._settings.lee_carter)
            if own.second_stage == "life_expectancy" and series.cause != ALL:
                own = own.model_copy(update={"second_stage": "deaths"})
            fit = fit_lee_carter(data, own.estimator, own.second_stage)
            index = own.index or ("noisy_walk" if series.cause == ALL else "half_drift")
            how = replace(
                how, index=index_method(index), jump_off=own.jump_off, close_up=own.close_up
            )
            estimator = own.estimator + f"+{own.second_stage}" * (own.second_stage != "none")
            return Outcome(forecast_mortality(fit, how, random()), fit, estimator, how.jump_off)
        if model == BORROWED:
            try:
                whole, rates = self._whole(series, data)
            except CannotForecast:
                whole, rates = self._whole(series, data, "lee_carter")
            return Outcome(forecast_by_ratio(data, rates, whole, random()), None, None, "fitted")
        if model == "li_lee" and series != Series(NATION, "both"):
            whole, rates = self._whole(series, data)
            fit = fit_li_lee(data, rates)
            return Outcome(
                forecast_mortality(fit, how, random(), whole), fit, "shrunk", how.jump_off
            )

        fit = fit_lee_carter(data, "shrunk")
        if model == "e0_trend":
            return Outcome(
                forecast_by_life_expectancy(fit, how, random()), fit, "shrunk", how.jump_off
            )
        every_age = forecast_mortality(fit, how, random())
        if model == "li_lee":
            return Outcome(every_age, fit, "shrunk", how.jump_off)
        old = (data.ages >= OLD_AGES_FROM) & (data.ages < data.ages[-1])
        if old.sum() < 3:
            raise CannotForecast(f"it needs three closed age groups from {OLD_AGES_FROM}")
        fit = (fit_cbd if model == "cbd" else fit_apc)(data.part(ages=old))
        # The same seed gives the old ages' level the same shocks as the other ages'.
        forecast = every_age.with_ages_from(forecast_mortality(fit, how, random()))
        return Outcome(forecast, fit, "poisson", how.jump_off)

    def _whole(
        self, series: Series, data: Experience, default: str = DEFAULT
    ) -> tuple[MortalityForecast, np.ndarray]:
        """A sex follows both sexes' Lee-Carter, and a county the nation's default for its sex."""
        national = series.area_code == NATION
        whole = Series(NATION, "both" if national else series.sex)
        model = "li_lee" if national else default
        key = whole, model, tuple(data.ages)
        if key not in self._wholes:
            try:
                self._wholes[key] = self._forecast(whole, model, self._source(whole, data))
            except CannotForecast as error:
                raise CannotForecast(
                    f"it follows the nation's forecast for {whole}, and there {error}"
                ) from None
        found = self._wholes[key].forecast
        if np.isinf(found.log_rates).any():
            raise CannotForecast("it follows the nation, which has an age without any death")
        latest = data.years[data.fitted_years][-1]
        if latest not in found.data.years[found.data.fitted_years]:
            raise CannotForecast(f"it follows the nation, which has no usable counts for {latest}")
        rates = np.full(data.deaths.shape, np.nan)
        rates[np.isin(data.years, found.data.years)] = found.data.rates[
            np.isin(found.data.years, data.years)
        ]
        return found, rates
