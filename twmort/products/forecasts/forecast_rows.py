"""Each series' forecasts and backtest as table rows."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
import polars as pl

from twmort.methods.arrays import ratio
from twmort.methods.experience import Experience
from twmort.methods.index_forecast import CannotForecast
from twmort.methods.intervals import Estimate
from twmort.methods.mortality_forecast import MortalityForecast
from twmort.methods.rate_tables import expectancy_of
from twmort.methods.shocks import Shocks, past_shocks
from twmort.products.believable import believable_at_birth
from twmort.products.counts import SEXES
from twmort.products.forecasts import forecast_fits
from twmort.products.forecasts.forecast_models import BORROWED, DEFAULT, Forecaster
from twmort.products.forecasts.forecast_scores import Trial
from twmort.products.forecasts.forecast_series import AGES, Histories
from twmort.products.forecasts.series import Outcome, Series
from twmort.products.frames import age_axis, long_frame
from twmort.products.life_tables.life_table import LONGEST_LIFE, REPORTED_AGES
from twmort.products.product import Result
from twmort.products.seeds import seeded
from twmort.products.yearly_counts import MAIN_AREAS
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL

TABLES = ("mart.mortality_forecast", "mart.forecast_fit", "mart.forecast_parameter")
EXPECTANCY = "mart.life_expectancy_forecast"
HELD_OUT = 5
# A county's limits are not believable if they pass this age at death within so many years.
_NEAR_THE_CAP, _JUDGED = LONGEST_LIFE - 5, 50
_KEYS = (
    "base_year",
    "area_code",
    "sex",
    "cause",
    "model",
    "is_default",
    "reliability",
    "coverage",
    "estimated_inputs",
)
# Further ahead than this, a forecast says more about its model than about the past.
FAR_AHEAD = 20
FAR = (
    pl.when(pl.col("year") - pl.col("base_year") > FAR_AHEAD, reliability="reliable")
    .then(pl.lit("far_ahead"))
    .otherwise("reliability")
    .alias("reliability")
)
# A rate that may well be ten times as high is not known, whatever is said of its series.
_WIDE = (
    pl.when(pl.col("upper") > 10 * pl.col("rate"), pl.col("reliability") != "far_ahead")
    .then(pl.lit("wide_interval"))
    .otherwise("reliability")
    .alias("reliability")
)


class Publisher:
    """Gathers one base year's forecasts in `result`. If `brief`, their life expectancies alone."""

    def __init__(self, histories: Histories, base_year: int, brief: bool = False) -> None:
        self.result = Result()
        self._histories, self._base_year, self._brief = histories.until(base_year), base_year, brief
        self._every_year = self._histories.excluding([])
        # A disaster that only one cause leaves out struck all causes too.
        self._calm = self._histories.excluding(chain(*histories.settings.excluded_years.values()))
        self._forecasters: dict[tuple[int, int], Forecaster] = {}

    def add_areas(
        self, others: Sequence[str], county_others: Sequence[str], only: Sequence[str] = MAIN_AREAS
    ) -> None:
        """All causes, for the nation and each county that has counts, with these models beside the defaults."""
        for area in (area for area in MAIN_AREAS if area in only):
            if area == NATION or self._histories.held(Series(area, "both")):
                default, beside = (DEFAULT, others) if area == NATION else ("li_lee", county_others)
                for sex in SEXES.tolist():
                    self.add(Series(area, sex), (default, "lee_carter"), beside)
                if area != NATION:
                    self._borrow_if_unbelievable(area)
        # Beside a default, a model has no rows for a year in which only the cap would hold its limits.
        capped = (pl.col("age") + pl.col("shock_upper") >= LONGEST_LIFE).any().over("year")
        if frames := self.result.tables.get(EXPECTANCY):
            frames[:] = [rows.filter(pl.col("is_default") | ~capped) for rows in frames]

    def add(self, series: Series, defaults: Sequence[str], others: Sequence[str] = ()) -> None:
        """The first of `defaults` that works is the default; the others stand beside it."""
        if self._base_year not in self._histories.held(series):
            self.result.skipped.append(
                (series.area_code, f"{series}: it has no deaths or no population for the base year")
            )
            return
        made: set[str] = set()
        failed: dict[str, str] = {}
        for model in (*defaults, *others):
            if model in made or model in failed or (made and model not in others):
                continue
            try:
                self._add(series, model, not made)
                made.add(model)
            except CannotForecast as error:
                failed[model] = str(error)
        for reason in dict.fromkeys(failed.values()):
            models = ", ".join(model for model in failed if failed[model] == reason)
            self.result.skipped.append((series.area_code, f"{series}, {models}: {reason}"))

    def _borrow_if_unbelievable(self, area: str) -> None:
        """Unless each sex's default starts from a believable life expectancy, and keeps believable
        limits, BORROWED becomes the default of all the area's series, and the others stay beside it."""
        tables, own = self.result.tables, pl.col("area_code") == area
        made = [f for f in tables.get(EXPECTANCY, []) if f["area_code"][0] == area]
        if not made:
            return
        rows = pl.concat(made).filter("is_default", pl.col("year") <= self._base_year + _JUDGED)
        first = rows.filter(year=self._base_year + 1, age=0)
        figures = first["life_expectancy", "lower", "upper"].to_numpy().T
        nears_the_cap = rows.select((pl.col("age") + pl.col("shock_upper") > _NEAR_THE_CAP).any())
        if believable_at_birth(*figures).sum() == len(SEXES) and not nears_the_cap.item():
            return
        self.result.tables = {
            name: [rows.with_columns(pl.col("is_default") & ~own) for rows in frames]
            for name, frames in tables.items()
        }
        try:
            for sex in SEXES.tolist():
                self._add(Series(area, sex), BORROWED, True)
        except CannotForecast as error:
            self.result.tables = tables
            self.result.skipped.append((area, f"{BORROWED}: {error}"))

    def _forecast(self, series: Series, model: str, base_year: int, horizon: int) -> Outcome:
        if (base_year, horizon) not in self._forecasters:
            self._forecasters[base_year, horizon] = self._histories.forecaster(base_year, horizon)
        return self._forecasters[base_year, horizon].forecast(series, model)

    def _add(self, series: Series, model: str, is_default: bool) -> None:
        horizon = self._histories.settings.horizon
        outcome = self._forecast(series, model, self._base_year, horizon)
        data = outcome.forecast.data
        trial = None if self._brief else self._trial(series, model, data)
        shocks = self._shocks(series, data)
        shocked = shocks.added_to(outcome.forecast, seeded("shocks", self._base_year))
        about = pl.DataFrame(
            [forecast_fits.about(self._histories, series, outcome, trial)]
        ).with_columns(
            model=pl.lit(model),
            is_default=is_default,
            shock_years=pl.lit(",".join(map(str, shocks.years)) or None, pl.String),
        )
        keys = about.select(_KEYS)
        years, tables = {"year": self._base_year + np.arange(1, horizon + 1)}, {}
        if not self._brief:
            tables["mart.forecast_fit"] = about
            tables["mart.forecast_parameter"] = keys.join(
                forecast_fits.parameters(outcome), how="cross"
            )
            rates = _columns(
                "rate", _rates(series, outcome.forecast, outcome.sexes), _rates(series, shocked)
            )
            rows = long_frame([keys, years, age_axis(data.ages)], **rates)
            tables["mart.mortality_forecast"] = rows.with_columns(FAR).with_columns(_WIDE)
            if outcome.fit and is_default and (series.area_code, series.cause) == (NATION, ALL):
                tables["mart.forecast_residual"] = forecast_fits.residuals(keys, outcome.fit)
        if series.cause == ALL and data.ages[-1] < AGES[-1]:
            why = f"no life expectancy, as its oldest age group starts below {AGES[-1]}"
            self.result.skipped.append((series.area_code, why))
        elif series.cause == ALL:
            columns = _columns("life_expectancy", _expectancy(outcome), shocked.life_expectancy())
            rows = long_frame([keys, years, {"age": data.ages}], **columns).with_columns(
                FAR, pl.col("upper", "shock_upper").clip(upper_bound=LONGEST_LIFE - pl.col("age"))
            )
            tables[EXPECTANCY] = rows.filter(pl.col("age").is_in(REPORTED_AGES))
            if trial:
                forecast, observed = trial.life_expectancy()
                tables["mart.forecast_backtest"] = long_frame(
                    [keys, {"year": trial.later.years}],
                    **_columns("life_expectancy", forecast),
                    observed=observed,
                    trial_base_year=trial.forecast.data.years[-1],
                ).filter(pl.all_horizontal(pl.col(pl.Float64).is_finite()))
        for name, rows in tables.items():
            self.result.add(name, rows)

    def _shocks(self, series: Series, data: Experience) -> Shocks:
        """The nation's, as a county's own would be mostly chance; its own if the nation has none to match."""
        for source in (Series(NATION, series.sex, series.cause), series):
            with suppress(CannotForecast):
                calm = self._calm if series.cause == ALL else self._histories
                usable = calm.experience(source, data)
                return past_shocks(usable, self._every_year.experience(source, data))
        raise AssertionError("a series that was forecast has counts")

    def _trial(self, series: Series, model: str, data: Experience) -> Trial | None:
        """None if too few years would remain to fit, or the cause is redefined in those held out."""
        years = data.years[data.fitted_years]
        if years.size >= HELD_OUT + self._histories.settings.fewest_years:
            base_year = int(years[-HELD_OUT - 1])
            if any(year > base_year for year in data.spanned_breaks):
                return None
            with suppress(CannotForecast):
                earlier = self._forecast(
                    series, model, base_year, int(years[-1]) - base_year
                ).forecast
                if np.array_equal(earlier.data.ages, data.ages):
                    return Trial.of(earlier, data)
        return None


def _expectancy(outcome: Outcome) -> Estimate:
    """Both sexes' stays between the two, which their mean rates need not give where those cross."""
    data, found = outcome.forecast.data, outcome.forecast.life_expectancy()
    if not (np.isfinite(found.upper) & (found.value + data.ages <= LONGEST_LIFE)).all():
        raise CannotForecast("its trend leads to an impossible life expectancy")
    if not outcome.sexes:
        return found
    each = [
        expectancy_of(np.exp(o.forecast.log_rates), data.ages, o.forecast.data.sex)
        for o in outcome.sexes
    ]
    value = np.clip(found.value, np.minimum(*each), np.maximum(*each))
    return Estimate(value, np.minimum(found.lower, value), np.maximum(found.upper, value))


def _rates(series: Series, forecast: MortalityForecast, sexes: Sequence[Outcome] = ()) -> Estimate:
    """Nobody is safe from all causes: an age that never had a death gets half of one over all its years."""
    rates = forecast.rates()
    if series.cause != ALL:
        return rates
    least = ratio(0.5, forecast.data.exposure.sum(axis=0))
    value = np.where(rates.value > 0, rates.value, least)
    if sexes:
        each = [_rates(series, own.forecast).value for own in sexes]
        value = np.clip(value, np.minimum(*each), np.maximum(*each))
    return Estimate(value, np.minimum(rates.lower, value), np.maximum(rates.upper, value))


def _columns(name: str, estimate: Estimate, shocked: Estimate | None = None) -> dict[str, Any]:
    """The second limits enclose the first."""
    columns = {name: estimate.value, "lower": estimate.lower, "upper": estimate.upper}
    if shocked:
        columns["shock_lower"] = np.minimum(shocked.lower, estimate.lower)
        columns["shock_upper"] = np.maximum(shocked.upper, estimate.upper)
    return columns
