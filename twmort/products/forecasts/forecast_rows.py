"""Each series' forecasts, parameters and backtest as table rows."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import polars as pl

from twmort.methods.ages import is_coarse
from twmort.methods.arrays import ratio
from twmort.methods.experience import Experience
from twmort.methods.forecast_checks import ljung_box, mape_grade
from twmort.methods.index_forecast import CannotForecast
from twmort.methods.intervals import Estimate
from twmort.products.believable import believable_at_birth
from twmort.products.counts import SEXES, Notes
from twmort.products.forecasts.forecast_models import BORROWED, Forecaster, Outcome, Series
from twmort.products.forecasts.forecast_scores import Trial
from twmort.products.forecasts.forecast_series import AGES, Histories
from twmort.products.frames import age_axis, area_axis, long_frame
from twmort.products.life_tables.life_table import FEW_DEATHS, LONGEST_LIFE, REPORTED_AGES
from twmort.products.pooling import deaths_source
from twmort.products.product import Result
from twmort.products.register_deaths import UNSCALED
from twmort.reference.causes import ALL

TABLES = ("mart.mortality_forecast", "mart.forecast_fit", "mart.forecast_parameter")
_EXPECTANCY = "mart.life_expectancy_forecast"
HELD_OUT = 5
# With fewer years the drift is little more than a guess.
SHORT_SERIES = 15
# Further ahead than this, the simulated limits soon reach rates that no population could have.
FAR_AHEAD = 20
_FAR = (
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
    """Gathers one base year's forecasts in `result`."""

    def __init__(self, histories: Histories, base_year: int) -> None:
        self.result = Result()
        self._histories, self._base_year = histories, base_year
        self._forecasters: dict[tuple[int, int], Forecaster] = {}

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

    def borrow_if_unbelievable(self, area: str) -> None:
        """Unless each sex's default starts from a believable life expectancy, BORROWED becomes
        the default of all the area's series, and the others stay beside it."""
        tables, own = self.result.tables, pl.col("area_code") == area
        made = [f for f in tables.get(_EXPECTANCY, []) if f["area_code"][0] == area]
        if not made:
            return
        first = pl.concat(made).filter("is_default", year=self._base_year + 1, age=0)
        figures = first["life_expectancy", "lower", "upper"].to_numpy().T
        if believable_at_birth(*figures).sum() == len(SEXES):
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
            source, settings = self._histories.until(base_year).experience, self._histories.settings
            self._forecasters[base_year, horizon] = Forecaster(source, base_year, horizon, settings)
        return self._forecasters[base_year, horizon].forecast(series, model)

    def _add(self, series: Series, model: str, is_default: bool) -> None:
        horizon = self._histories.settings.horizon
        outcome = self._forecast(series, model, self._base_year, horizon)
        data, tables = outcome.forecast.data, {}
        trial = self._trial(series, model, data)
        about = pl.DataFrame(
            [self._about(series, outcome, trial) | {"model": model, "is_default": is_default}]
        )
        keys = about.select(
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
        years = {"year": self._base_year + np.arange(1, horizon + 1)}
        tables["mart.forecast_fit"] = about
        tables["mart.forecast_parameter"] = keys.join(_parameters(outcome), how="cross")
        tables["mart.mortality_forecast"] = (
            long_frame(
                [keys, years, age_axis(data.ages)], **_columns("rate", _rates(series, outcome))
            )
            .with_columns(_FAR)
            .with_columns(_WIDE)
        )
        if series.cause == ALL and data.ages[-1] < AGES[-1]:
            self.result.skipped.append(
                (
                    series.area_code,
                    f"no life expectancy, as its oldest age group starts below {AGES[-1]}",
                )
            )
        elif series.cause == ALL:
            expectancy = outcome.forecast.life_expectancy()
            if not (
                np.isfinite(expectancy.upper) & (expectancy.value + data.ages <= LONGEST_LIFE)
            ).all():
                raise CannotForecast("its trend leads to an impossible life expectancy")
            rows = long_frame(
                [keys, years, {"age": data.ages}], **_columns("life_expectancy", expectancy)
            ).with_columns(_FAR, pl.col("upper").clip(upper_bound=LONGEST_LIFE - pl.col("age")))
            tables[_EXPECTANCY] = rows.filter(pl.col("age").is_in(REPORTED_AGES))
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

    def _about(self, series: Series, outcome: Outcome, trial: Trial | None) -> dict[str, Any]:
        data = outcome.forecast.data
        years = data.years[data.fitted_years]
        notes = self._histories.notes(series, years)
        index = next(iter(outcome.forecast.indices.values()), None)
        lag = int(np.clip(years.size // 5, 4, 10))
        test = ljung_box(index.residuals, lag, index.fitted_coefficients) if index else None
        error = trial.rate_mape() if trial else np.nan
        # A break after the last year fitted leaves the forecast on the earlier footing.
        breaks = [year for year in data.breaks if years[0] < year <= self._base_year]
        cautions = {
            "spans_break": bool(breaks),
            "coarse_ages": is_coarse(data.ages),
            "few_deaths": data.deaths.sum() / years.size < FEW_DEATHS,
            "short_series": years.size < SHORT_SERIES,
            "poor_backtest": mape_grade(error) == "inaccurate",
        }
        figures = {
            "deviance": outcome.fit.deviance if outcome.fit else np.nan,
            "ljung_box": test.statistic if test else np.nan,
            "ljung_box_p": test.p_value if test else np.nan,
            "backtest_mape": error,
        }
        return {
            **area_axis([series.area_code], [Notes().union(*notes) - {UNSCALED}]).row(
                0, named=True
            ),
            **{name: value if np.isfinite(value) else None for name, value in figures.items()},
            "base_year": self._base_year,
            "sex": series.sex,
            "cause": series.cause,
            "source": deaths_source(notes),
            "first_year": int(years[0]),
            "years_fitted": years.size,
            "excluded_years": ",".join(
                map(str, np.setdiff1d(data.years[data.years > years[0]], years))
            )
            or None,
            "breaks": ",".join(map(str, breaks)) or None,
            "estimator": outcome.estimator,
            "index_method": index.method if index else None,
            "jump_off": outcome.jump_off,
            "ljung_box_lag": lag if test and np.isfinite(test.statistic) else None,
            "backtest_grade": mape_grade(error),
            "reliability": next((name for name in cautions if cautions[name]), "reliable"),
        }


def _rates(series: Series, outcome: Outcome) -> Estimate:
    """Nobody is safe from all causes: an age that never had a death gets half of one over all its years."""
    rates = outcome.forecast.rates()
    if series.cause != ALL:
        return rates
    least = ratio(0.5, outcome.forecast.data.exposure.sum(axis=0))
    return Estimate(np.where(rates.value > 0, rates.value, least), rates.lower, rates.upper)


def _columns(name: str, estimate: Estimate) -> dict[str, Any]:
    return {name: estimate.value, "lower": estimate.lower, "upper": estimate.upper}


def _parameters(outcome: Outcome) -> pl.DataFrame:
    """Without k in excluded years, or a at an age that never has a death."""
    schema = {"parameter": pl.String, "age": pl.Int64, "year": pl.Int64, "value": pl.Float64}
    rows = [row for row in _parameter_rows(outcome) if np.isfinite(row[-1])]
    return pl.DataFrame(rows, schema, orient="row")


def _parameter_rows(outcome: Outcome) -> Iterator[tuple[str, int | None, int | None, float]]:
    if (fit := outcome.fit) is None:
        return
    by_age = {"a": fit.static} | {term.name.replace("k", "b"): term.loading for term in fit.terms}
    by_year = {term.name: (fit.data.years, term.index) for term in fit.terms}
    if fit.cohorts:
        by_year["cohort"] = fit.cohorts.born, fit.cohorts.effects
    for name, index in outcome.forecast.indices.items():
        by_year[f"{name}.forecast"] = (
            fit.data.years[-1] + 1 + np.arange(index.mean.size),
            index.mean,
        )
        yield from ((f"{name}.{key}", None, None, float(v)) for key, v in index.parameters.items())
    for name, values in by_age.items():
        yield from (
            (name, int(age), None, float(v)) for age, v in zip(fit.data.ages, values, strict=True)
        )
    for name, (years, values) in by_year.items():
        yield from (
            (name, None, int(year), float(v)) for year, v in zip(years, values, strict=True)
        )
