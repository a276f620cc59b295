"""The published forecasting models, by name."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from twmort.methods.age_trends import forecast_with_age_trends
from twmort.methods.coherent import loosened, men_ahead, of_both_sexes
from twmort.methods.experience import Experience
from twmort.methods.index_forecast import CannotForecast, half_drift, noisy_walk, random_walk
from twmort.methods.index_methods import index_method
from twmort.methods.mortality_fit import fit_lee_carter, fit_li_lee
from twmort.methods.mortality_forecast import (
    MortalityForecast,
    Simulation,
    forecast_by_life_expectancy,
    forecast_mortality,
    forecast_no_change,
)
from twmort.methods.old_age_models import fit_apc, fit_cbd
from twmort.products.forecasts.cause_shares import forecast_shares
from twmort.products.forecasts.national_ratio import forecast_by_ratio
from twmort.products.forecasts.series import Outcome, Series, Source
from twmort.products.seeds import seeded
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL
from twmort.settings.forecast import Forecast

DEFAULT = "age_trends"
SHARES = "shares"
# It takes the place of a county's default that is not believable.
BORROWED = "national_ratio"
FROM_THE_SEXES = "from_the_sexes"
OLD_AGES_FROM = 55

_PLAIN = {"lee_carter_svd": "fitted", "lee_miller": "observed"}
_Key = tuple[Series, str, tuple[int, ...]]


class Forecaster:
    """Forecasts from one base year. It keeps those that others are made from.

    For SHARES, `causes` are those that are forecast together, and `whole` forecasts all causes.
    """

    def __init__(
        self,
        source: Source,
        base_year: int,
        horizon: int,
        settings: Forecast,
        causes: Sequence[str] = (),
        whole: "Forecaster | None" = None,
    ) -> None:
        self._source, self._base_year, self._settings = source, base_year, settings
        self._causes, self._all_causes = causes, whole or self
        self._how = Simulation(horizon, settings.draws, noisy_walk)
        self._kept: dict[_Key, Outcome] = {}
        self._shares: dict[tuple[str, tuple[int, ...]], dict[str, Outcome | CannotForecast]] = {}

    def forecast(self, series: Series, model: str, like: Experience | None = None) -> Outcome:
        """On the ages of `like`, if given. Raises CannotForecast, with the reason."""
        data = self._source(series, like).require(self._settings.fewest_years)
        if model == SHARES and like is None:
            with suppress(CannotForecast):
                whole = self._all_causes.forecast(replace(series, cause=ALL), DEFAULT).forecast.data
                data = self._source(series, whole) if set(whole.ages) < set(data.ages) else data
        key = series, model, tuple(data.ages)
        if key not in self._kept:
            made, areas = self._forecast(series, model, data), (NATION, series.area_code)
            if series.area_code != NATION:
                self._kept = {k: kept for k, kept in self._kept.items() if k[0].area_code in areas}
            self._kept[key] = made
        return self._kept[key]

    def _forecast(self, series: Series, model: str, data: Experience) -> Outcome:
        how = replace(self._how, bounded=series.cause == ALL)
        follows = model == BORROWED or (model == "li_lee" and series.area_code != NATION)
        if series.sex == "both" and (follows or model in (DEFAULT, SHARES)):
            return self._from_the_sexes(series, model, data)

        def random() -> np.random.Generator:
            return seeded("forecast", self._base_year, series.area_code, series.sex, series.cause)

        if model in (DEFAULT, SHARES):
            return self._default(series, data) if model == DEFAULT else self._share(series, data)
        if model == "naive":
            return Outcome(forecast_no_change(data, how, random()), None, None, "observed")
        if model in _PLAIN:
            fit = fit_lee_carter(data, "svd")
            how = replace(how, index=random_walk, jump_off=_PLAIN[model], index_only=True)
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
                whole, rates = self._nation(series, data)
            except CannotForecast:
                whole, rates = self._nation(series, data, "lee_carter")
            return Outcome(forecast_by_ratio(data, rates, whole, random()), None, None, "fitted")
        if model == "li_lee" and series != Series(NATION, "both"):
            whole, rates = self._nation(series, data)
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

    def _for_both(self, cause: str) -> np.random.Generator:
        """The same for each sex, so that they err together."""
        return seeded("forecast", self._base_year, cause)

    def _default(self, series: Series, data: Experience) -> Outcome:
        fit, how = fit_lee_carter(data, "shrunk"), replace(self._how, bounded=True)
        forecast = forecast_with_age_trends(fit, how, self._for_both(ALL))
        forecast = loosened(forecast) if series.sex == "female" else forecast
        return Outcome(forecast, fit, "shrunk", how.jump_off)

    def _share(self, series: Series, data: Experience) -> Outcome:
        key, every = (series.sex, tuple(data.ages)), replace(series, cause=ALL)
        if key not in self._shares:
            try:
                whole = self._all_causes.forecast(every, DEFAULT)
                total = self._source(every, data).require(self._settings.fewest_years)
            except CannotForecast as error:
                raise CannotForecast(f"it is a share of all causes, and there {error}") from None
            if not np.array_equal(whole.forecast.data.ages, data.ages):
                raise CannotForecast("its age groups are not those of all causes")
            causes = {}
            for cause in self._causes:
                with suppress(CannotForecast):
                    own = self._source(replace(series, cause=cause), data)
                    causes[cause] = own.require(self._settings.fewest_years)
            how = replace(self._how, index=half_drift)
            self._shares[key] = forecast_shares(causes, total, whole.forecast, how, self._for_both)
        made = self._shares[key][series.cause]
        if isinstance(made, CannotForecast):
            raise made
        return made

    def _from_the_sexes(self, series: Series, model: str, data: Experience) -> Outcome:
        try:
            sexes = [self.forecast(replace(series, sex=s), model, data) for s in ("male", "female")]
        except CannotForecast as error:
            raise CannotForecast(f"it is made from the sexes, and for one {error}") from None
        people = sexes
        if model == SHARES:
            people = [
                self._all_causes.forecast(Series(NATION, s), DEFAULT) for s in ("male", "female")
            ]
        men = men_ahead(people[0].forecast, people[1].forecast)
        forecast = of_both_sexes(sexes[0].forecast, sexes[1].forecast, men, data)
        return Outcome(
            forecast, None, FROM_THE_SEXES, sexes[0].jump_off, tuple(sexes), model == SHARES
        )

    def _nation(
        self, series: Series, data: Experience, default: str = DEFAULT
    ) -> tuple[MortalityForecast, np.ndarray]:
        """A sex follows both sexes' Lee-Carter, and a county the nation's default for its sex."""
        national = series.area_code == NATION
        whole = Series(NATION, "both" if national else series.sex)
        try:
            found = self.forecast(whole, "li_lee" if national else default, data).forecast
        except CannotForecast as error:
            raise CannotForecast(
                f"it follows the nation's forecast for {whole}, and there {error}"
            ) from None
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
