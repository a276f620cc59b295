"""Provisional figures for past years, from the deaths by age of one and two years before, against the final ones."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from twmort.methods.ages import regroup
from twmort.methods.arrays import ratio
from twmort.methods.index_forecast import CannotForecast
from twmort.products.counts import SEXES
from twmort.products.excess.excess_series import EVENT_COLUMNS, EVENTS
from twmort.products.forecasts.forecast_models import DEFAULT
from twmort.products.forecasts.forecast_scores import Trial
from twmort.products.forecasts.forecast_series import Histories, all_causes
from twmort.products.forecasts.series import Series
from twmort.products.product import Inputs, Need, Product, Result, every_year
from twmort.products.provisional.estimates import Estimate, counted, estimates
from twmort.products.provisional.figures import figures, final_figures
from twmort.products.provisional.months import Months
from twmort.products.provisional.provisional import history_of
from twmort.products.yearly_counts import DEATH_COLUMNS, MAIN_AREAS, History
from twmort.reference.areas import NATION
from twmort.warehouse.frames import empty_frame

HORIZONS = (1, 2)
PANDEMIC_FROM = 2020

_KEY = ("area_code", "sex")
_NO_FIGURES = pl.Series([None] * len(SEXES), dtype=pl.Float64)


def compute(inputs: Inputs) -> Result:
    years, histories = sorted(inputs.tables[EVENTS]["year"].unique()), all_causes(inputs, [NATION])
    trials = [rows for year in years for rows in _trials(replace(inputs, year=year), histories)]
    if not any(map(len, trials)):
        why = "no year has both monthly deaths and deaths by age, after another that has both"
        return Result(skipped=[(None, why)])
    rows = pl.concat([empty_frame("mart.provisional_backtest"), *trials], how="diagonal_relaxed")
    result = Result()
    result.add("mart.provisional_backtest", rows)
    result.add("mart.provisional_study", _scores(rows))
    return result


def _trials(inputs: Inputs, histories: Histories) -> Iterator[pl.DataFrame]:
    year, history = inputs.year, history_of(inputs, inputs.year)
    months = Months(inputs, {each: exposure for each, (_, exposure) in history.items()})
    final = final_figures(history, year, months.areas)
    for base in (year - horizon for horizon in HORIZONS):
        if final is None or base not in inputs.tables[EVENTS]["year"]:
            continue
        known = {
            each: (deaths if each <= base else deaths.take([]), exposure)
            for each, (deaths, exposure) in history.items()
        }
        for each in estimates(known, months, year)[0]:
            if each.base_year != base or each.last_month % 12 != 11:
                continue
            rows = figures(each)
            if each.area == NATION and len(rows) == len(SEXES):
                rows = rows.with_columns(
                    scaled=_scaled(each, history, base),
                    forecast_error=_forecast_errors(histories, base, year),
                )
            yield rows.join(final, _KEY, maintain_order="left").with_columns(
                year=year, horizon=year - base
            )


def _scaled(estimate: Estimate, history: History, base: int) -> pl.Series:
    """Life expectancy at the base year's rates, all multiplied by what gives the total."""
    old = counted(history, base, estimate.area)
    died, lived = (regroup(each, old.grid, estimate.grid) for each in (old.deaths, old.exposure))
    deaths = ratio(died, lived, 0.0) * estimate.exposure
    rows = figures(replace(estimate, deaths=deaths * estimate.deaths.sum() / deaths.sum()))
    return rows["life_expectancy"] if len(rows) == len(SEXES) else _NO_FIGURES


def _forecast_errors(histories: Histories, base: int, year: int) -> pl.Series:
    """Of the default forecast, against the unsmoothed table that it continues."""
    forecaster, errors = histories.forecaster(base, year - base), []
    # A year that no fit may use is scored all the same.
    every = histories.excluding([])
    for series in (Series(NATION, sex) for sex in SEXES.tolist()):
        try:
            forecast = forecaster.forecast(series, DEFAULT).forecast
        except CannotForecast:
            return _NO_FIGURES
        trial = Trial.of(forecast, every.experience(series, forecast.data))
        expected, observed = trial.life_expectancy()
        errors += (expected.value - observed)[trial.later.years == year].tolist()
    return pl.Series(errors) if len(errors) == len(SEXES) else _NO_FIGURES


def _scores(rows: pl.DataFrame) -> pl.DataFrame:
    nation, usual = pl.col("area_code") == NATION, pl.col("year") < PANDEMIC_FROM
    final, final_sdr = pl.col("final_life_expectancy"), pl.col("final_sdr")
    error, covered = (pl.col("life_expectancy") - final).abs(), final.is_between("lower", "upper")

    def mean(values: pl.Expr, where: pl.Expr) -> pl.Expr:
        """Summed in order, so that it repeats exactly."""
        own = values.cast(pl.Float64).filter(where).drop_nulls()
        return own.cum_sum().last() / own.len()

    return rows.group_by("horizon", maintain_order=True).agg(
        trials=(nation & usual).sum(),
        mean_absolute_error=mean(error, nation & usual),
        forecast_error=mean(pl.col("forecast_error").abs(), nation & usual),
        scaled_error=mean((pl.col("scaled") - final).abs(), nation & usual),
        coverage=mean(covered, nation & usual),
        sdr_error=mean(100 * (pl.col("sdr") / final_sdr - 1).abs(), nation & usual),
        sdr_coverage=mean(final_sdr.is_between("sdr_lower", "sdr_upper"), nation & usual),
        pandemic_error=mean(error, nation & ~usual),
        pandemic_forecast_error=mean(pl.col("forecast_error").abs(), nation & ~usual),
        pandemic_coverage=mean(covered, nation & ~usual),
        county_error=mean(error, ~nation & usual),
        county_coverage=mean(covered, ~nation & usual),
        county_pandemic_error=mean(error, ~nation & ~usual),
        county_pandemic_coverage=mean(covered, ~nation & ~usual),
    )


PRODUCT = Product(
    name="provisional_study",
    tables=("mart.provisional_study", "mart.provisional_backtest"),
    needs=(
        Need(EVENTS, also=every_year, areas=MAIN_AREAS, columns=EVENT_COLUMNS),
        Need("core.deaths", also=every_year, areas=MAIN_AREAS, columns=DEATH_COLUMNS),
        Need("core.exposure", also=every_year, areas=MAIN_AREAS),
    ),
    compute=compute,
    settings=("forecast",),
    is_study=True,
)
