"""How a forecast was fitted, as table rows: its summary, parameters and residuals."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from twmort.methods.ages import is_coarse
from twmort.methods.forecast_checks import ljung_box, mape_grade
from twmort.methods.mortality_fit import MortalityFit
from twmort.products.counts import Notes
from twmort.products.forecasts.forecast_scores import Trial
from twmort.products.forecasts.forecast_series import Histories
from twmort.products.forecasts.series import Outcome, Series
from twmort.products.frames import age_axis, area_axis, long_frame
from twmort.products.life_tables.life_table import FEW_DEATHS
from twmort.products.pooling import deaths_source
from twmort.products.register_deaths import UNSCALED

# With fewer years the drift is little more than a guess.
SHORT_SERIES = 15


def about(
    histories: Histories, series: Series, outcome: Outcome, trial: Trial | None
) -> dict[str, Any]:
    """A row of mart.forecast_fit, without its model."""
    data = outcome.forecast.data
    years, base_year = data.years[data.fitted_years], int(data.years[-1])
    fits = [each.fit for each in outcome.sexes or [outcome] if each.fit]
    notes = histories.notes(series, years.tolist(), outcome.is_a_share)
    index = next(iter(outcome.forecast.indices.values()), None)
    lag = int(np.clip(years.size // 5, 4, 10))
    test = ljung_box(index.residuals, lag, index.fitted_coefficients) if index else None
    error = trial.rate_mape() if trial else np.nan
    # A break after the last year fitted leaves the forecast on the earlier footing.
    breaks = [year for year in data.breaks if years[0] < year <= base_year]
    cautions = {
        "spans_break": bool(breaks),
        "coarse_ages": is_coarse(data.ages),
        "few_deaths": data.deaths.sum() / years.size < FEW_DEATHS,
        "short_series": years.size < SHORT_SERIES,
        "poor_backtest": mape_grade(error) == "inaccurate",
    }
    figures = {
        **{
            name: sum(getattr(fit, name) for fit in fits) if fits else np.nan
            for name in ("deviance", "aic", "bic")
        },
        "ljung_box": test.statistic if test else np.nan,
        "ljung_box_p": test.p_value if test else np.nan,
        "backtest_mape": error,
    }
    return {
        **area_axis([series.area_code], [Notes().union(*notes) - {UNSCALED}]).row(0, named=True),
        **{name: value if np.isfinite(value) else None for name, value in figures.items()},
        "base_year": base_year,
        "sex": series.sex,
        "cause": series.cause,
        "source": deaths_source(notes),
        "first_year": int(years[0]),
        "years_fitted": years.size,
        "excluded_years": ",".join(map(str, np.setdiff1d(data.years[data.years > years[0]], years)))
        or None,
        "breaks": ",".join(map(str, breaks)) or None,
        "estimator": outcome.estimator,
        "index_method": index.method if index else None,
        "jump_off": outcome.jump_off,
        "ljung_box_lag": lag if test and np.isfinite(test.statistic) else None,
        "backtest_grade": mape_grade(error),
        "reliability": next((name for name in cautions if cautions[name]), "reliable"),
    }


def residuals(keys: pl.DataFrame, fit: MortalityFit) -> pl.DataFrame:
    return long_frame(
        [keys, {"year": fit.data.years}, age_axis(fit.data.ages)],
        deaths=fit.data.deaths,
        fitted_deaths=fit.fitted_deaths,
        residual=fit.residuals,
    ).drop_nans()


def parameters(outcome: Outcome) -> pl.DataFrame:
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
