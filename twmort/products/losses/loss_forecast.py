"""Both rates of years lost and the economic loss, three years ahead of each base year."""

import numpy as np
import polars as pl

from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.index_forecast import CannotForecast, closed_up
from twmort.methods.index_methods import index_method
from twmort.methods.intervals import normal_quantile
from twmort.methods.sampled_walk import sampled_walk
from twmort.products.counts import positions
from twmort.products.frames import long_frame
from twmort.products.losses.loss_series import KEY, LOSS, loss_rows, series_needs
from twmort.products.product import Inputs, Product, Result
from twmort.reference.areas import NATION
from twmort.reference.causes import series_breaks
from twmort.settings.losses import SeriesModel

HORIZON = 3
HISTORY_YEARS = 25
DEFAULT_MODEL = "log_sampled_walk"
# The relative standard error of about ten deaths.
_MOST_NOISE = 1 / 3
# An upper limit this many times the forecast says little.
_WIDE = 3


def compute(inputs: Inputs) -> Result:
    result, settings = Result(), inputs.settings.losses
    fewest = settings.forecast_fewest_years
    too_short = None, f"there are fewer than {fewest} years to fit"
    if inputs.tables["mart.years_lost"]["year"].n_unique() < fewest:
        return Result(skipped=[too_short])
    years = np.arange(inputs.year - HISTORY_YEARS + 1, inputs.year + 1)
    series, values, errors = _histories(loss_rows(inputs), years)
    if series.is_empty():
        return Result(skipped=[(None, "the standardised rates need the nation's population")])
    causes = sorted(series["cause"].unique())
    excluded = np.array([np.isin(years, inputs.settings.forecast.excluded(c)) for c in causes])
    excluded = excluded[positions(series["cause"], causes)] & ~np.isnan(values)
    values[excluded] = np.nan

    fitted = ~np.isnan(values)
    noise = ratio(np.nansum(ratio(errors, values) ** 2, axis=-1), fitted.sum(axis=-1))
    long_enough = fitted.sum(axis=-1) >= fewest
    sound = long_enough & (noise <= _MOST_NOISE**2) & ~(values == 0).any(axis=-1)
    if (long_enough & ~sound).any():
        result.skipped.append((None, "series of under about ten deaths a year are not forecast"))
    if not sound.any():
        return Result(skipped=result.skipped or [too_short])
    series, values, fitted = series.filter(sound), values[sound], fitted[sound]
    series = series.with_columns(
        first_year=years[fitted.argmax(axis=-1)],
        years_fitted=fitted.sum(axis=-1),
        excluded_years=_listed(years, excluded[sound]),
    )

    walk = sampled_walk(np.log(values), noise[sound], HORIZON)
    figures, models = np.exp([walk.value, walk.lower, walk.upper]), [DEFAULT_MODEL] * series.height
    chosen = (series["area_code"] == NATION) & series["cause"].is_in(list(settings.forecast_models))
    for row in chosen.arg_true():
        _, sex, cause, measure = series[KEY].row(row)
        try:
            models[row], figures[:, row] = by_model(values[row], settings.forecast_models[cause])
        except CannotForecast as reason:
            figures[:, row] = np.nan
            result.skipped.append((NATION, f"{measure} of {cause}, sex {sex}: {reason}"))
    series = series.with_columns(
        base_year=inputs.year,
        model=pl.Series(models),
        price_year=pl.when(measure=LOSS).then(settings.price_year),
    )
    ahead = {"year": inputs.year + np.arange(1, HORIZON + 1)}
    rows = long_frame([series, ahead], value=figures[0], lower=figures[1], upper=figures[2])
    rows = rows.filter(pl.col("upper").is_finite()).with_columns(
        reliability=pl.when(pl.col("upper") > _WIDE * pl.col("value"))
        .then(pl.lit("wide_interval"))
        .when(_broken_in(inputs.year))
        .then(pl.lit("series_break"))
        .otherwise(pl.lit("reliable"))
    )
    result.add("mart.loss_forecast", rows)
    return result


def by_model(values: Floats, chosen: SeriesModel) -> tuple[str, Floats]:
    """The model's name, and its forecast and two limits by step. None of them goes below zero."""
    series = closed_up(values) if chosen.close_up else values[np.isfinite(values).argmax() :]
    forecast = index_method(chosen.model)(np.log(series) if chosen.log else series, HORIZON)
    limits = forecast.interval()
    figures = np.array([limits.value, limits.lower, limits.upper])
    name = "log_" * chosen.log + forecast.method + "_closed_up" * chosen.close_up
    return name, np.exp(figures) if chosen.log else figures.clip(0)


def _histories(rows: pl.DataFrame, years: Ints) -> tuple[pl.DataFrame, Floats, Floats]:
    """The series that reach the base year, and their values and standard errors by year."""
    series = rows.filter(year=years[-1]).select(KEY).sort(KEY).with_row_index("row")
    cells = rows.join(series, KEY)
    values, errors = np.full((2, series.height, years.size), np.nan)
    place = cells["row"].to_numpy(), cells["year"].to_numpy() - years[0]
    values[place] = cells["value"]
    errors[place] = (cells["upper"] - cells["lower"]) / (2 * normal_quantile(0.95))
    # Labels do not differ by cause.
    shared = ["area_code", "sex", "measure"]
    notes = pl.col("estimated_inputs").str.split(",").explode().drop_nulls().unique().sort()
    labels = (
        rows.select(*shared, "coverage", "estimated_inputs")
        .unique()
        .group_by(shared)
        .agg(pl.col("coverage").max(), notes)
        .with_columns(pl.col("estimated_inputs").list.join(",").replace("", None))
    )
    return series.join(labels, shared, maintain_order="left"), values, errors


def _listed(years: Ints, marked: Flags) -> pl.Series:
    """Each row's marked years as text. Rows repeat, so each pattern is written once."""
    bits = marked @ 2 ** np.arange(years.size)
    _, first, which = np.unique(bits, return_index=True, return_inverse=True)
    texts = [",".join(map(str, years[marked[row]])) or None for row in first]
    return pl.Series(texts, dtype=pl.String).gather(which)


def _broken_in(base_year: int) -> pl.Expr:
    """Whether the cause's definition changed after the first year fitted."""
    latest = {cause: year for year, cause, _ in sorted(series_breaks()) if year <= base_year}
    changed = pl.col("cause").replace_strict(latest, default=0, return_dtype=pl.Int64)
    return changed > pl.col("first_year")


PRODUCT = Product(
    name="loss_forecast",
    tables=("mart.loss_forecast",),
    needs=series_needs(HISTORY_YEARS - 1),
    compute=compute,
    settings=("losses", "forecast"),
)
