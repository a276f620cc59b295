"""Each year's losses against the forecasts that were made of them."""

import polars as pl

from twmort.products.losses.loss_forecast import HORIZON
from twmort.products.losses.loss_series import KEY, loss_rows, series_needs
from twmort.products.product import Inputs, Need, Product, Result


def compute(inputs: Inputs) -> Result:
    forecasts = inputs.tables["mart.loss_forecast"].filter(year=inputs.year)
    if forecasts.is_empty():
        return Result()
    known = loss_rows(inputs)
    actual = pl.col("actual")
    rows = forecasts.join(known.select(*KEY, "year", actual="value"), [*KEY, "year"]).join(
        known.select(*KEY, base_year="year", no_change="value"), [*KEY, "base_year"]
    )
    causes = rows["cause"].unique()
    excluded = [c for c in causes if inputs.year in inputs.settings.forecast.excluded(c)]
    rows = rows.with_columns(
        horizon=pl.col("year") - pl.col("base_year"),
        error_percent=pl.when(actual > 0).then((pl.col("value") / actual - 1) * 100),
        is_covered=actual.is_between("lower", "upper"),
        is_excluded=pl.col("cause").is_in(excluded),
    )
    return Result({"mart.loss_backtest": [rows.sort(*KEY, "horizon")]})


PRODUCT = Product(
    name="loss_backtest",
    tables=("mart.loss_backtest",),
    needs=(
        *series_needs(HORIZON),
        Need("mart.loss_forecast", HORIZON - 1, required=False, lag=1),
    ),
    compute=compute,
    settings=("forecast",),
)
