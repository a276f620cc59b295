"""Every forecasting model from rolling base years, against the nation's life expectancy since."""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from twmort.methods.index_forecast import CannotForecast
from twmort.products.counts import SEXES
from twmort.products.forecasts.forecast_models import DEFAULT, MODELS, Forecaster, Series, Source
from twmort.products.forecasts.forecast_scores import Trial
from twmort.products.forecasts.forecast_series import AGES, all_causes, since_first_year
from twmort.products.product import Inputs, Need, Product, Result
from twmort.progress import spans
from twmort.reference.areas import NATION
from twmort.settings.forecast import Forecast

HORIZON = 10


def compute(inputs: Inputs) -> Result:
    result, histories = Result(), all_causes(inputs, [NATION])
    scores, reasons = rolling_scores(
        lambda year: histories.until(year).experience,
        inputs.year,
        SEXES.tolist(),
        MODELS,
        inputs.settings.forecast,
    )
    result.skipped += [(NATION, reason) for reason in reasons]
    if scores:
        result.add("mart.forecast_study", summarised(scores, "horizon"))
    return result


def rolling_scores(
    source_as_of: Callable[[int], Source],
    last_year: int,
    sexes: Sequence[str],
    models: Sequence[str],
    settings: Forecast,
    step: int = 1,
) -> tuple[list[pl.DataFrame], list[str]]:
    """A row for each forecast year, and why any base years were left out.

    A base year counts only if every model can use it, so that all are scored on the same years.
    """
    scores: list[pl.DataFrame] = []
    failed: dict[str, list[int]] = {}
    first, last = settings.study_first_base_year, settings.study_last_base_year
    for base_year in range(first, min(last, last_year - 1) + 1, step):
        forecaster = Forecaster(source_as_of(base_year), base_year, HORIZON, settings)
        for series in (Series(NATION, sex) for sex in sexes):
            try:
                forecasts = [forecaster.forecast(series, model).forecast for model in models]
                data = forecasts[0].data
                if data.ages[-1] < AGES[-1] or data.years[-1] != base_year:
                    raise CannotForecast(f"it lacks that year, or ages up to {AGES[-1]}")
                whole = source_as_of(last_year)(series, data)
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
        f"no base year from {first} to {last} has a later year to test it on"
    ]


def _scores(trial: Trial) -> pl.DataFrame:
    forecast, observed = trial.life_expectancy()
    return pl.DataFrame(
        {
            "horizon": trial.horizons,
            "mean_absolute_error": np.abs(forecast.value - observed),
            "bias": forecast.value - observed,
            "coverage": 1.0 * ((forecast.lower <= observed) & (observed <= forecast.upper)),
            "interval_width": forecast.upper - forecast.lower,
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


PRODUCT = Product(
    name="forecast_study",
    tables=("mart.forecast_study",),
    needs=(
        Need("core.deaths", also=since_first_year),
        Need("core.exposure", also=since_first_year),
    ),
    compute=compute,
    settings=("forecast",),
    is_study=True,
)
