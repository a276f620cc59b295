"""Death rates from all causes and life expectancy in the years ahead, for the nation and the counties."""

import polars as pl

from twmort.products.forecasts import cause_forecast
from twmort.products.forecasts.forecast_rows import EXPECTANCY, TABLES, Publisher
from twmort.products.forecasts.forecast_series import (
    all_causes,
    latest_years,
    since_first_year,
    too_few_years,
)
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.yearly_counts import DEATH_COLUMNS, MAIN_AREAS
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL
from twmort.settings import Settings

# It is published whatever the settings say.
_ALWAYS = "e0_trend"


def compute(inputs: Inputs) -> Result:
    if reason := too_few_years(inputs, "core.deaths"):
        return Result(skipped=[(None, reason)])
    settings = inputs.settings.forecast
    publisher = Publisher(all_causes(inputs, MAIN_AREAS), inputs.year)
    publisher.add_areas([_ALWAYS, *settings.models], settings.county_models)
    return publisher.result


def _base_years(core: dict[str, pl.DataFrame], settings: Settings) -> list[int]:
    """The causes' too, as they are forecast as shares of it."""
    return [*latest_years(core, settings), *cause_forecast.base_years(core, settings)]


PRODUCT = Product(
    name="forecast",
    tables=(*TABLES, EXPECTANCY, "mart.forecast_backtest", "mart.forecast_residual"),
    needs=(
        Need(
            "core.deaths",
            also=since_first_year,
            areas=MAIN_AREAS,
            columns=DEATH_COLUMNS,
            register_first=True,
        ),
        Need("core.exposure", also=since_first_year, areas=MAIN_AREAS),
        Need(
            "core.deaths_by_cause",
            required=False,
            shapes_only=True,
            areas=(NATION,),
            columns=("year", "area_code", "cause", "deaths"),
        ),
    ),
    compute=compute,
    settings=("forecast",),
    owns=lambda row: row.get("cause", ALL) == ALL,
    base_years=_base_years,
)
