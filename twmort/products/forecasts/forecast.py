"""Death rates from all causes and life expectancy in the years ahead, for the nation and the counties."""

import polars as pl

from twmort.products.counts import SEXES
from twmort.products.forecasts.forecast_models import DEFAULT, Series
from twmort.products.forecasts.forecast_rows import TABLES, Publisher
from twmort.products.forecasts.forecast_series import all_causes, since_first_year, too_few_years
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.yearly_counts import DEATH_COLUMNS, MAIN_AREAS
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL
from twmort.settings import Settings


def compute(inputs: Inputs) -> Result:
    if reason := too_few_years(inputs, "core.deaths"):
        return Result(skipped=[(None, reason)])
    settings, histories = inputs.settings.forecast, all_causes(inputs, MAIN_AREAS)
    publisher = Publisher(histories, inputs.year)
    for area in MAIN_AREAS:
        if area == NATION or histories.held(Series(area, "both")):
            default, others = (
                (DEFAULT, settings.models) if area == NATION else ("li_lee", settings.county_models)
            )
            for sex in SEXES.tolist():
                publisher.add(Series(area, sex), (default, "lee_carter"), others)
            if area != NATION:
                publisher.borrow_if_unbelievable(area)
    return publisher.result


def _latest_years(core: dict[str, pl.DataFrame], settings: Settings) -> list[int]:
    deaths, exposure = (
        core[name]
        .select("area_code", "year")
        .filter(pl.col("area_code").is_in(MAIN_AREAS))
        .unique()
        for name in ("core.deaths", "core.exposure")
    )
    return (
        deaths.join(exposure, ["area_code", "year"]).group_by("area_code").max()["year"].to_list()
    )


PRODUCT = Product(
    name="forecast",
    tables=(*TABLES, "mart.life_expectancy_forecast", "mart.forecast_backtest"),
    needs=(
        Need("core.deaths", also=since_first_year, areas=MAIN_AREAS, columns=DEATH_COLUMNS),
        Need("core.exposure", also=since_first_year, areas=MAIN_AREAS),
    ),
    compute=compute,
    settings=("forecast",),
    owns=lambda row: row.get("cause", ALL) == ALL,
    base_years=_latest_years,
)
