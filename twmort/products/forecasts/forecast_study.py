"""Every forecasting model from rolling base years, against the nation's life expectancy since."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import get_args

import numpy as np
import polars as pl

from twmort.methods.index_forecast import CannotForecast
from twmort.products.counts import SEXES
from twmort.products.forecasts.forecast_models import DEFAULT, Forecaster
from twmort.products.forecasts.forecast_scores import Trial
from twmort.products.forecasts.forecast_series import AGES, all_causes, since_first_year
from twmort.products.forecasts.series import Series, Source
from twmort.products.product import Inputs, Need, Product, Result
from twmort.progress import spans
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL
from twmort.settings.forecast import Forecast, Model

HORIZON = 10


def base_years(settings: Forecast, recent: bool) -> range:
    if recent:
        return range(settings.study_last_base_year + 1, settings.recent_study_last_base_year + 1)
    return range(settings.study_first_base_year, settings.study_last_base_year + 1)


def compute(table: str, recent: bool, inputs: Inputs) -> Result:
    result, histories = Result(), all_causes(inputs, [NATION])
    scores, reasons = rolling_scores(
        lambda year: histories.until(year).experience,
        inputs.year,
        SEXES.tolist(),
        get_args(Model),
        inputs.settings.forecast,
        base_years(inputs.settings.forecast, recent),
    )
    result.skipped += [(NATION, reason) for reason in reasons]
    if scores:
        result.add(table, summarised(scores, "horizon"))
    return result


def rolling_scores(
    source_as_of: Callable[[int], Source],
    last_year: int,
    sexes: Sequence[str],
    models: Sequence[str],
    settings: Forecast,
    bases: range,
) -> tuple[list[pl.DataFrame], list[str]]:
    """A row for each forecast year, and why any base years were left out.

    A base year counts only if every model can use it, so that all are scored on the same years.
    Scoring stops at the first excluded year after it, as a pandemic's aftermath is no test of a trend.
    """
    scores: list[pl.DataFrame] = []
    failed: dict[str, list[int]] = {}
    for base_year in (year for year in bases if year < last_year):
        end = min([last_year, *(y - 1 for y in settings.excluded(ALL) if y > base_year)])
        forecaster = Forecaster(source_as_of(base_year), base_year, HORIZON, settings)
        for series in (Series(NATION, sex) for sex in sexes):
            try:
                forecasts = [forecaster.forecast(series, model).forecast for model in models]
                data = forecasts[0].data
                if data.ages[-1] < AGES[-1] or data.years[-1] != base_year:
                    raise CannotForecast(f"it lacks that year, or ages up to {AGES[-1]}")
                whole = source_as_of(end)(series, data)
            except CannotForecast as error:
                failed.setdefault(f"{series}: {error}", []).append(base_year)
                continue
            for model, forecast in zip(models, forecasts, strict=True):
                if (trial := Trial.of(forecast, whole)).horizons.size:
                    scores.append(
                        _scores(trial).with_columns(sex=pl.lit(series.sex), model=pl.lit(model))
                    )
    reasons = [f"from {spans(years)}, {reason}" for reason, years in failed.items()]
    return scores, reasons if scores or reasons else [
        f"no base year from {bases.start} to {bases.stop - 1} has a later year to test it on"
    ]


def _scores(trial: Trial) -> pl.DataFrame:
    forecast, observed = trial.life_expectancy()
    old, observed_old = trial.life_expectancy(65)
    return pl.DataFrame(
        {
            "horizon": trial.horizons,
            "mean_absolute_error": np.abs(forecast.value - observed),
            "bias": forecast.value - observed,
            "coverage": 1.0 * ((forecast.lower <= observed) & (observed <= forecast.upper)),
            "interval_width": forecast.upper - forecast.lower,
            "error_at_65": np.abs(old.value - observed_old),
            "coverage_at_65": 1.0 * ((old.lower <= observed_old) & (observed_old <= old.upper)),
            "rate_mape": [trial.rate_mape(row) for row in range(observed.size)],
            "rate_coverage": trial.rate_coverage(),
        }
    )


def summarised(scores: list[pl.DataFrame], *by: str) -> pl.DataFrame:
    """Means by sex and model, summed in order so that they repeat exactly."""
    rows = pl.concat(scores).drop_nans()
    measures = pl.col(pl.Float64)
    return (
        rows.group_by("sex", "model", *by, maintain_order=True)
        .agg(measures.cum_sum().last() / pl.len(), forecasts=pl.len())
        .with_columns(is_default=pl.col("model") == DEFAULT)
    )


def study(name: str, recent: bool) -> Product:
    return Product(
        name=name,
        tables=(f"mart.{name}",),
        needs=(
            Need("core.deaths", also=since_first_year, areas=(NATION,)),
            Need("core.exposure", also=since_first_year, areas=(NATION,)),
        ),
        compute=partial(compute, f"mart.{name}", recent),
        settings=("forecast",),
        is_study=True,
    )


PRODUCT = study("forecast_study", recent=False)
